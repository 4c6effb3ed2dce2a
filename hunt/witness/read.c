/*
 * Finds a witness in text that has been through a mail, a bug tracker or a log.
 *
 * Such text may be in any encoding, have other text before and after, be coloured or wrapped, and
 * have quotation marks or time stamps before each line. The reader tries a few guesses at what was
 * added. It accepts one only if the checksum then holds, so a wrong guess does no harm.
 */
#include "hunt/witness/format.h"
#include "hunt/witness/parse.h"
#include "record/encoding.h"
#include "record/hash.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_HEADINGS = 32, LONGEST_PREFIX = 256 };

struct reading {
    const char *name;
    const char *text; /* all of it, tidied */
    char *words;      /* room for as much */
    struct witness *witness;
};

/* A guess at what stands before each line of the witness. */
struct prefix {
    size_t words;
    bool up_to_key; /* and whatever else comes before a key; a line with none is not ours */
};

/* The length of the terminal's control sequence at `at`, such as a change of colour, or 0. */
static size_t control_length(const char *at)
{
    if (at[0] != '\033')
        return 0;

    const size_t length = at[1] == '[' ? 2 + strspn(at + 2, "0123456789;:?") : 1 + (at[1] == '(');

    return length + (isalpha((unsigned char)at[length]) != 0);
}

/* Drops colours, blank lines and a mail's '>', and leaves one space or newline after each word. */
static void tidy(char *text)
{
    char *to = text;
    char gap = '\n';

    for (const char *at = text; *at != '\0'; at++) {
        if (control_length(at) != 0) {
            at += control_length(at) - 1;
        } else if (isspace((unsigned char)*at) || (*at == '>' && gap == '\n')) {
            gap = *at == '\n' || gap == '\n' ? '\n' : ' ';
        } else {
            if (gap && to > text)
                *to++ = gap;
            gap = 0;
            *to++ = *at;
        }
    }
    *to++ = '\n';
    *to = '\0';
}

static const char *next_heading(const char *text)
{
    while ((text = strstr(text, WITNESS_MAGIC " ")) &&
           !isdigit((unsigned char)text[strlen(WITNESS_MAGIC " ")]))
        text++;
    return text;
}

static size_t words_before(const char *text, const char *heading)
{
    size_t words = 0;

    for (; heading > text && heading[-1] != '\n'; heading--)
        words += heading[-1] == ' ';
    return words;
}

/* `end` is just past the line's newline, and is returned if nothing of the line is left. */
static const char *skip_prefix(const char *line, const char *end, struct prefix prefix)
{
    for (size_t word = 0; word < prefix.words && line < end; word++)
        line += strcspn(line, " \n") + 1;
    if (!prefix.up_to_key)
        return line;
    for (const char *at = line; at < end && at < line + LONGEST_PREFIX; at++) {
        if (islower((unsigned char)*at) && !isalpha((unsigned char)at[-1]) && is_line_key(at))
            return at;
    }
    return end;
}

/* Copies the text from the heading on, without the prefixes. */
static void copy_lines(char *to, const char *heading, struct prefix prefix)
{
    for (const char *line = heading; *line != '\0';) {
        const char *const end = strchr(line, '\n') + 1;
        const char *const start = line == heading ? line : skip_prefix(line, end, prefix);

        to = mempcpy(to, start, (size_t)(end - start));
        if (strncmp(start, "end ", strlen("end ")) == 0 && isdigit((unsigned char)start[4]))
            break;
        line = end;
    }
    *to = '\0';
}

static struct parse_result parse_lines(const struct reading *reading)
{
    for (char *at = reading->words; (at = strchr(at, '\n'));)
        *at = ' ';
    return parse_words(reading->witness, reading->words);
}

static bool read_at(const struct reading *reading, const char *heading, uint64_t *checksum)
{
    const size_t words = words_before(reading->text, heading);
    const struct prefix guesses[] = {{0, false}, {words, false}, {words, true}, {0, true}};

    for (size_t guess = 0; guess < sizeof guesses / sizeof *guesses; guess++) {
        copy_lines(reading->words, heading, guesses[guess]);

        const struct parse_result result = parse_lines(reading);

        *checksum = result.checksum;
        if (!result.wanted && hash_bytes(HASH_START, reading->words, result.length) == *checksum)
            return true;
    }
    return false;
}

static bool explain_refusal(const struct reading *reading, const char *heading,
                            struct problem *problem)
{
    const uint64_t version = strtoull(heading + strlen(WITNESS_MAGIC), NULL, 10);
    size_t line = 1;

    if (version > WITNESS_VERSION)
        return problem_set(problem, EX_DATAERR,
                           "%s is a version %" PRIu64 " witness, from a newer reusectl; this one "
                           "reads up to version %d",
                           reading->name, version, WITNESS_VERSION);
    if (!strstr(heading, "end "))
        return problem_set(problem, EX_DATAERR, "%s is truncated: its 'end' line is missing",
                           reading->name);

    const char *const end = strstr(heading, "\nend ");

    copy_lines(reading->words, heading, (struct prefix){0});

    const struct parse_result result = parse_lines(reading);

    if (!result.wanted || !end ||
        strtoull(end + strlen("\nend "), NULL, 10) !=
            hash_bytes(HASH_START, heading, (size_t)(end + 1 - heading)))
        return problem_set(problem, EX_DATAERR,
                           "%s has been edited or truncated: it does not match the checksum on "
                           "its 'end' line",
                           reading->name);
    for (size_t at = 0; at < result.length; at++)
        line += heading[at] == '\n';
    return problem_set(problem, EX_DATAERR, "%s, line %zu: expected a valid '%s'", reading->name,
                       line, result.wanted);
}

/* A mail may quote its witness twice, and one of the copies may be cut short. */
static bool read_text(const struct reading *reading, const char *flaw, struct problem *problem)
{
    const char *const first = next_heading(reading->text);
    const char *heading = first;
    const char *found = NULL;
    uint64_t found_checksum = 0;
    uint64_t checksum;

    if (!first)
        return problem_set(problem, EX_DATAERR, "%s is not a witness: %s", reading->name,
                           flaw ? flaw : "it has no line such as '" WITNESS_MAGIC " 2'");
    for (uint32_t tried = 0; heading && tried < MOST_HEADINGS; tried++) {
        if (read_at(reading, heading, &checksum)) {
            if (found && checksum != found_checksum)
                return problem_set(problem, EX_DATAERR,
                                   "%s holds several witnesses; copy the one that you want, from "
                                   "its '" WITNESS_MAGIC "' line to its 'end' line",
                                   reading->name);
            found = heading;
            found_checksum = checksum;
        }
        heading = next_heading(heading + 1);
    }
    return found ? read_at(reading, found, &checksum) : explain_refusal(reading, first, problem);
}

bool witness_parse(struct witness *witness, const char *bytes, size_t size, const char *name,
                   struct problem *problem)
{
    if (size > WITNESS_MAX_BYTES)
        return problem_set(problem, EX_DATAERR, "%s is not a witness: it is larger than %d MiB",
                           name, WITNESS_MAX_BYTES >> 20);

    const size_t room = decoded_size(size) + 1;
    char *const text = malloc(2 * room);

    if (!text)
        return problem_set(problem, EX_OSERR, "no memory to be had for reading %s", name);

    const char *const flaw = decode_text(bytes, size, text);

    tidy(text);

    const bool parsed =
        read_text(&(struct reading){name, text, text + room, witness}, flaw, problem);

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
