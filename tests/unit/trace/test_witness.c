/* The witness format: what is written is read back, and no bytes upset the reader. */
#include "engine/child/shape.h"
#include "engine/sim/log.h"
#include "hunt/witness/witness.h"
#include "record/hash.h"
#include "tests/support/unit.h"

#include <reusectl/workload.h>

#include <inttypes.h>
#include <sysexits.h>

enum { ROOM = 4096, FUZZ_ROUNDS = 5000 };

static const struct witness sample = {
    .experiment = {.workload = "a name\nwith 100% \xc3\xa9",
                   .build = "7",
                   .path = "/tmp/my object.so",
                   .schedule = SCHEDULE_SIM,
                   .threads = 3,
                   .size = 5,
                   .k = 2,
                   .updates = 70,
                   .method = 2,
                   .memory = MEMORY_C11,
                   .ignored_races = "a.c:3,b c.h"},
    .bits = 12,
    .seed = UINT64_MAX,
    .ending = {OUTCOME_HANG, 123, 456},
    .skip_ahead = true,
    .counters = {1,
                 {{"the \"top\"", "a.c:3 in pop", .word_bits = 64, .low_bit = 48, .bits = 16,
                   .counts_down = true, .operations_per_wrap = 65536, .wrap_seconds = 0.001,
                   .plain_wrap_seconds = 1e-4}}},
    .trace = {.cause = "It  wrapped > 100% of the way; end 5",
              .output = " caf\xc3\xa9\n\033[1m\n",
              .built = true,
              .operations = 7,
              .event_count = 2,
              .events = {{TRACE_HELD, .thread = 2, .site = "a.c", .line = 3, .text = "run on"},
                         {TRACE_VERDICT, .thread = TRACE_NO_THREAD, .text = "lost"}}},
    .interleaving = {6,
                     {{TURN_RUN, 2, .seed = 9, .count = 1, .steps = 4},
                      {TURN_SKIP, 0, 2, .count = 4},
                      {TURN_LAP, 0, 2, 8, .count = 99},
                      {.kind = TURN_SETTLE},
                      {TURN_REPEAT, .count = 1000, .steps = 1},
                      {TURN_RUN, 1, .count = 2, .call = CALL_ADD}}},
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
                        offsetof(struct witness, interleaving.turns) + 6 * sizeof(struct turn));
    assert_memory_equal(&parsed.trace, &sample.trace, sizeof sample.trace);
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

static void it_survives_being_pasted(void **unused)
{
    /* Each has a line's number and then the line. */
    static const struct {
        const char *before, *between, *after;
    } forms[] = {
        {"> [", "] ", "\n"},
        {"2026-01-02T03:04:", ".5Z ", "\r\n"},
        {"build\trun tests\t", " \033[32m", "\033[0m\n"},
        {"job.log:", ":", "\n"},
        {"\xc2\xa0 ", "\xc2\xa0", "\nsome other job's line\n"},
    };
    char text[ROOM];

    (void)unused;
    for (size_t form = 0; form < sizeof forms / sizeof *forms; form++) {
        char pasted[4 * ROOM];
        FILE *const out = fmemopen(pasted, sizeof pasted, "w");
        int number = 0;

        write_into(text, &sample);
        fputs("Here is a reusectl witness 2 days old:\n\n", out);
        for (char *rest = text, *line; (line = strsep(&rest, "\n"));)
            fprintf(out, "%s%d%s%s%s", forms[form].before, number++, forms[form].between, line,
                    forms[form].after);
        fputs("-- \nthe end 1\n", out);
        assert_int_equal(fclose(out), 0);
        assert_true(parse(pasted, strlen(pasted)));
        assert_is_sample();
        strstr(pasted, "bits 12")[5] = '2';
        assert_false(parse(pasted, strlen(pasted)));
    }
}

static void it_survives_being_wrapped_anew(void **unused)
{
    char text[ROOM];
    const size_t size = write_into(text, &sample);
    size_t column = 0;

    (void)unused;
    for (char *at = strchr(text, '\n'); *at != '\0'; at++) {
        if (++column > 30 && (*at == ' ' || *at == '\n')) {
            *at = '\n';
            column = 0;
        } else if (*at == '\n') {
            *at = ' ';
        }
    }
    assert_true(parse(text, size));
    assert_is_sample();
}

static void two_copies_are_one_witness_but_two_witnesses_are_refused(void **unused)
{
    static struct witness other;
    char text[2 * ROOM];
    const size_t size = write_into(text, &sample);

    (void)unused;
    assert_true(parse(text, size + write_into(text + size, &sample)));
    assert_true(parse(text, size + size / 2));
    assert_is_sample();
    witness_copy(&other, &sample);
    assert_false(parse(text, size + write_into(text + size, &other)));
    assert_non_null(strstr(problem.message, "several witnesses"));
}

static void every_truncation_and_every_edit_is_refused(void **unused)
{
    char text[ROOM];
    const size_t size = write_into(text, &sample);

    (void)unused;
    for (size_t at = 0; at + 1 < size; at++) {
        const char byte = text[at];

        assert_false(parse(text, at));
        text[at] = byte == '1' ? '2' : '1';
        assert_false(parse(text, size));
        text[at] = byte;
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
        assert_true(parsed.bits == NO_BITS || (parsed.bits >= MIN_BITS && parsed.bits <= MAX_BITS));
        assert_in_range(parsed.experiment.threads, 1, MAX_THREADS);
        assert_true(interleaving_is_valid(&parsed.interleaving, MAX_THREADS));
        assert_true(parse(text, write_into(text, &parsed)));
    }
    assert_in_range(accepted, FUZZ_ROUNDS / 100, FUZZ_ROUNDS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_written_is_read_back),
        cmocka_unit_test(it_survives_indentation_crlf_and_utf16),
        cmocka_unit_test(it_survives_being_pasted),
        cmocka_unit_test(it_survives_being_wrapped_anew),
        cmocka_unit_test(two_copies_are_one_witness_but_two_witnesses_are_refused),
        cmocka_unit_test(every_truncation_and_every_edit_is_refused),
        cmocka_unit_test(fuzzed_witnesses_are_refused_or_safe_to_run),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
