/* The witness format: what is written is read back, and no bytes upset the reader. */
#include "engine/sim/log.h"
#include "hunt/witness/witness.h"
#include "record/hash.h"
#include "tests/support/unit.h"

#include <reusectl/workload.h>

#include <inttypes.h>
#include <sysexits.h>

enum { ROOM = 2048, FUZZ_ROUNDS = 30000 };

static const struct witness sample = {
    .experiment = {.workload = "a name\nwith 100% \xc3\xa9",
                   .build = "7",
                   .path = "/tmp/my object.so",
                   .schedule = SCHEDULE_SIM,
                   .threads = 3,
                   .size = 5,
                   .k = 2,
                   .updates = 70},
    .bits = 12,
    .seed = UINT64_MAX,
    .ending = {OUTCOME_HANG, 123, 456},
    .interleaving = {4,
                     {{TURN_RUN, 2, .seed = 9, .count = 1, .steps = 4},
                      {TURN_SKIP, 0, 2, .count = 4},
                      {TURN_LAP, 0, 2, 8, .count = 99},
                      {.kind = TURN_SETTLE}}},
};

static struct witness parsed;
static struct problem problem;

static size_t write_into(char *text, const struct witness *witness)
{
    FILE *const out = fmemopen(text, ROOM, "w");

    assert_true(witness_write(out, witness));
    assert_int_equal(fclose(out), 0);
    return strlen(text);
}

static bool parse(const char *bytes, size_t size)
{
    const bool read = witness_parse(&parsed, bytes, size, "w", &problem);

    assert_true(read || problem.status == EX_DATAERR);
    return read;
}

static void assert_is_sample(void)
{
    assert_memory_equal(&parsed, &sample,
                        offsetof(struct witness, interleaving.turns) + 4 * sizeof(struct turn));
}

static void what_is_written_is_read_back(void **unused)
{
    char text[ROOM];

    (void)unused;
    assert_true(parse(text, write_into(text, &sample)));
    assert_is_sample();
}

static void it_survives_indentation_crlf_and_utf16(void **unused)
{
    char text[ROOM];
    char wide[4 * ROOM] = "\xff\xfe";
    size_t length = 2;

    (void)unused;
    write_into(text, &sample);
    for (const char *at = text; *at != '\0'; at++) {
        const char *const piece = *at == '\n' ? " \r\n\r\n\t" : at;

        for (size_t index = 0; index < (*at == '\n' ? strlen(piece) : 1); index++, length += 2)
            wide[length] = piece[index];
    }
    assert_true(parse(wide, length));
    assert_is_sample();
}

static void every_truncation_and_every_edit_is_refused(void **unused)
{
    char text[ROOM];
    const size_t size = write_into(text, &sample);

    (void)unused;
    for (size_t at = 0; at + 1 < size; at++) {
        assert_false(parse(text, at));
        text[at] ^= 1;
        assert_false(parse(text, size));
        text[at] ^= 1;
    }
}

static size_t mutate(char *text, size_t size, uint64_t *random)
{
    static const char *const pieces[] = {
        "",   "0",    "1024",     "18446744073709551616", "-1",   "%",     "%00",  " ",
        "\n", "run ", "settle\n", "4294967296",           "\xff", "k 9\n", "end ",
    };
    const char *const piece = pieces[reusectl_below(random, sizeof pieces / sizeof *pieces)];
    const size_t length = strlen(piece);
    const size_t at = reusectl_below(random, size - 4);
    const size_t cut = reusectl_below(random, 4);

    memmove(text + at + length, text + at + cut, size - at - cut);
    memcpy(text + at, piece, length); /* NOLINT(bugprone-not-null-terminated-result) */
    return size + length - cut;
}

/* Each is given a true checksum, or none would get past it. */
static void fuzzed_witnesses_are_refused_or_safe_to_run(void **unused)
{
    char original[ROOM];
    uint64_t random = 1;
    uint32_t accepted = 0;

    (void)unused;
    write_into(original, &sample);
    for (uint32_t round = 0; round < FUZZ_ROUNDS; round++) {
        char text[ROOM];
        size_t size = (size_t)(strstr(original, "\nend ") + 1 - original);

        memcpy(text, original, size);
        for (uint32_t edits = 1 + reusectl_below(&random, 3); edits > 0; edits--)
            size = mutate(text, size, &random);
        size += (size_t)snprintf(text + size, ROOM - size, "end %" PRIu64 "\n",
                                 hash_bytes(HASH_START, text, size));
        if (!parse(text, size))
            continue;
        accepted++;
        assert_in_range(parsed.bits, MIN_BITS, MAX_BITS);
        assert_in_range(parsed.experiment.threads, 1, MAX_THREADS);
        assert_true(interleaving_is_valid(&parsed.interleaving, parsed.experiment.threads));
        assert_true(parse(text, write_into(text, &parsed)));
    }
    assert_in_range(accepted, FUZZ_ROUNDS / 100, FUZZ_ROUNDS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_written_is_read_back),
        cmocka_unit_test(it_survives_indentation_crlf_and_utf16),
        cmocka_unit_test(every_truncation_and_every_edit_is_refused),
        cmocka_unit_test(fuzzed_witnesses_are_refused_or_safe_to_run),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
