/*
 * Reads a witness. What a trip through mail or a bug tracker does to text is forgiven: a
 * byte-order mark, UTF-16, CRLF, indentation and blank lines. Any other change is refused.
 */
#include "hunt/witness/format.h"
#include "hunt/witness/witness.h"
#include "record/hash.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct reader {
    const char *next;   /* in the tidied text, where one space or newline follows each word */
    const char *wanted; /* the first thing that was not there; NULL while all is well */
    const char *stopped;
};

enum encoding { UTF8, UTF16_LITTLE, UTF16_BIG };

/* Moves `*at` past a byte-order mark. */
static enum encoding find_encoding(const char *bytes, size_t size, size_t *at)
{
    static const char *const marks[] = {"\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"};

    for (enum encoding encoding = UTF8; encoding <= UTF16_BIG; encoding++) {
        const size_t length = strlen(marks[encoding]);

        if (size >= length && memcmp(bytes, marks[encoding], length) == 0) {
            *at = length;
            return encoding;
        }
    }
    return UTF8;
}

/* A witness is ASCII, so any stand-in will do for what one byte of a string cannot hold. */
static char decode(const char *unit, enum encoding encoding)
{
    const char low = unit[encoding == UTF16_BIG];

    if (low == '\0' || (encoding != UTF8 && unit[encoding == UTF16_LITTLE] != 0))
        return '?';
    return low;
}

/* `text` has room for size + 2. */
static void tidy(char *text, const char *bytes, size_t size)
{
    size_t at = 0;
    const enum encoding encoding = find_encoding(bytes, size, &at);
    const size_t stride = encoding == UTF8 ? 1 : 2;
    size_t length = 0;
    char gap = 0;

    for (; at + stride <= size; at += stride) {
        const char byte = decode(bytes + at, encoding);

        if (byte == '\n' || byte == '\r') {
            gap = '\n';
        } else if (byte == ' ' || byte == '\t') {
            gap = gap == '\n' ? '\n' : ' ';
        } else {
            if (gap && length > 0)
                text[length++] = gap;
            gap = 0;
            text[length++] = byte;
        }
    }
    text[length++] = '\n';
    text[length] = '\0';
}

static void miss(struct reader *reader, const char *wanted)
{
    if (!reader->wanted)
        *reader = (struct reader){"", wanted, reader->next};
}

static bool take_word(struct reader *reader, const char *word)
{
    const size_t length = strlen(word);

    if (strncmp(reader->next, word, length) != 0 || !isspace((unsigned char)reader->next[length]))
        return false;
    reader->next += length + 1;
    return true;
}

static uint64_t read_number(struct reader *reader, const char *key, uint64_t least, uint64_t most)
{
    char *end = NULL;

    errno = 0;
    if (take_word(reader, key) && isdigit((unsigned char)*reader->next)) {
        const uint64_t number = strtoull(reader->next, &end, 10);

        if (errno == 0 && isspace((unsigned char)*end) && number >= least && number <= most) {
            reader->next = end + 1;
            return number;
        }
    }
    miss(reader, key);
    return least;
}

static bool comes_next(const struct reader *reader, const char *key)
{
    struct reader ahead = *reader;

    return take_word(&ahead, key);
}

/* Leaves the text empty where the key is absent. */
static void read_text(struct reader *reader, const char *key, char *text, size_t size)
{
    size_t length = 0;

    if (!take_word(reader, key))
        return;
    for (const char *at = reader->next; *at != '\0' && length < size; length++) {
        if (*at == '\n') {
            reader->next = at + 1;
            return;
        }
        if (*at == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
            text[length] = (char)strtoul((const char[]){at[1], at[2], '\0'}, NULL, 16);
            at += 3;
        } else {
            text[length] = *at++;
        }
    }
    text[0] = '\0';
    miss(reader, key);
}

static void read_field(struct reader *reader, const char *key, char letter, uint32_t threads,
                       struct turn *turn)
{
    if (letter == 't')
        turn->thread = (uint32_t)read_number(reader, key, 0, threads - 1);
    else if (letter == 'h')
        turn->holder = (uint32_t)read_number(reader, key, 0, threads - 1);
    else if (letter == 'c')
        turn->count = read_number(reader, key, 0, UINT64_MAX);
    else if (letter == 's')
        turn->steps = read_number(reader, key, 0, UINT64_MAX);
    else
        turn->seed = (uint32_t)read_number(reader, key, 0, UINT32_MAX);
}

static void read_interleaving(struct reader *reader, uint32_t threads,
                              struct interleaving *interleaving)
{
    while (interleaving->length < INTERLEAVING_MAX_TURNS) {
        uint32_t kind = 0;

        while (kind < TURN_KINDS && !take_word(reader, turn_syntax[kind].verb))
            kind++;
        if (kind == TURN_KINDS)
            return;

        const struct turn_syntax *const syntax = &turn_syntax[kind];
        struct turn *const turn = &interleaving->turns[interleaving->length++];

        *turn = (struct turn){.kind = kind};
        for (size_t index = 0; syntax->fields[index]; index++)
            read_field(reader, syntax->keywords[index], syntax->fields[index], threads, turn);
    }
}

static enum outcome read_outcome(struct reader *reader)
{
    if (take_word(reader, "outcome")) {
        for (enum outcome outcome = OUTCOME_OK; outcome < OUTCOME_COUNT; outcome++) {
            if (outcome_is_failure(outcome) && take_word(reader, outcome_name(outcome)))
                return outcome;
        }
    }
    miss(reader, "outcome");
    return OUTCOME_ERROR;
}

static void read_body(struct reader *reader, struct witness *witness)
{
    struct experiment *const experiment = &witness->experiment;

    experiment->schedule = SCHEDULE_SIM;
    read_text(reader, "workload", experiment->workload, sizeof experiment->workload);
    if (experiment->workload[0] == '\0')
        miss(reader, "workload");
    read_text(reader, "build", experiment->build, sizeof experiment->build);
    read_text(reader, "object", experiment->path, sizeof experiment->path);
    read_text(reader, "descriptors", experiment->descriptors, sizeof experiment->descriptors);
    read_text(reader, "nodes", experiment->nodes, sizeof experiment->nodes);
    witness->bits = (uint32_t)read_number(reader, "bits", MIN_BITS, MAX_BITS);
    experiment->threads = (uint32_t)read_number(reader, "threads", 1, MAX_THREADS);
    experiment->size = read_number(reader, "size", 1, MAX_SIZE);
    experiment->k = comes_next(reader, "k") ? (uint32_t)read_number(reader, "k", 1, MAX_K) : 0;
    experiment->updates =
        comes_next(reader, "updates") ? (int32_t)read_number(reader, "updates", 0, 100) : -1;
    witness->seed = read_number(reader, "seed", 0, UINT64_MAX);
    read_interleaving(reader, experiment->threads, &witness->interleaving);
    witness->ending.outcome = read_outcome(reader);
    witness->ending.steps = read_number(reader, "steps", 0, UINT64_MAX);
    witness->ending.digest = read_number(reader, "digest", 0, UINT64_MAX);
}

static size_t line_of(const char *text, const char *place)
{
    size_t line = 1;

    for (; text < place; text++)
        line += *text == '\n';
    return line;
}

static bool parse_tidied(struct witness *witness, const char *text, const char *name,
                         struct problem *problem)
{
    struct reader reader = {.next = text};
    const uint64_t version = read_number(&reader, WITNESS_MAGIC, 1, UINT64_MAX);

    if (reader.wanted)
        return problem_set(problem, EX_DATAERR,
                           "%s is not a witness: it does not start with '" WITNESS_MAGIC " %d'",
                           name, WITNESS_VERSION);
    if (version > WITNESS_VERSION)
        return problem_set(problem, EX_DATAERR,
                           "%s is a version %" PRIu64 " witness, from a newer reusectl; this one "
                           "reads up to version %d",
                           name, version, WITNESS_VERSION);

    const char *const end = strstr(text, "\nend ");

    if (!end)
        return problem_set(problem, EX_DATAERR, "%s is truncated: its 'end' line is missing", name);

    struct reader seal = {.next = end + 1};
    const uint64_t sum = read_number(&seal, "end", 0, UINT64_MAX);

    if (seal.wanted || *seal.next != '\0' ||
        sum != hash_bytes(HASH_START, text, (size_t)(end + 1 - text)))
        return problem_set(problem, EX_DATAERR,
                           "%s has been edited or truncated: it does not match the checksum on "
                           "its 'end' line",
                           name);
    read_body(&reader, witness);
    if (reader.next != end + 1)
        miss(&reader, "end");
    return !reader.wanted || problem_set(problem, EX_DATAERR, "%s, line %zu: expected a valid '%s'",
                                         name, line_of(text, reader.stopped), reader.wanted);
}

bool witness_parse(struct witness *witness, const char *bytes, size_t size, const char *name,
                   struct problem *problem)
{
    memset(witness, 0, offsetof(struct witness, interleaving.turns));
    if (size > WITNESS_MAX_BYTES)
        return problem_set(problem, EX_DATAERR, "%s is not a witness: it is larger than %d MiB",
                           name, WITNESS_MAX_BYTES >> 20);

    char *const text = malloc(size + 2);

    if (!text)
        return problem_set(problem, EX_OSERR, "no memory to be had for reading %s", name);
    tidy(text, bytes, size);

    const bool parsed = parse_tidied(witness, text, name, problem);

    free(text);
    return parsed;
}

static bool read_stream(struct witness *witness, FILE *file, const char *name,
                        struct problem *problem)
{
    char *const bytes = malloc(WITNESS_MAX_BYTES + 1);

    if (!bytes)
        return problem_set(problem, EX_OSERR, "no memory to be had for reading %s", name);

    const size_t size = fread(bytes, 1, WITNESS_MAX_BYTES + 1, file);
    const bool parsed = ferror(file) ? problem_set(problem, errno == EISDIR ? EX_NOINPUT : EX_IOERR,
                                                   "cannot read %s: %s", name, strerror(errno))
                                     : witness_parse(witness, bytes, size, name, problem);

    free(bytes);
    return parsed;
}

bool witness_load(struct witness *witness, const char *path, struct problem *problem)
{
    if (strcmp(path, "-") == 0)
        return read_stream(witness, stdin, "standard input", problem);

    FILE *const file = fopen(path, "re");

    if (!file)
        return problem_set(problem, EX_NOINPUT, "cannot open %s: %s", path, strerror(errno));

    const bool parsed = read_stream(witness, file, path, problem);

    fclose(file);
    return parsed;
}
