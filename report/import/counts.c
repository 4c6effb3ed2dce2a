#include "report/import/counts.h"

#include "record/encoding.h"
#include "report/import/delimited.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum column { BITS, TRIALS, FAILURES, COLUMNS };

enum { FIRST_BYTES = 4096, MOST_BYTES = COUNTS_MAX_MIB << 20, SHOWN_CHARACTERS = 40 };

static const char *const column_names[COLUMNS] = {"bits", "trials", "failures"};
static const char separators[] = ",;\t| ";

struct header {
    struct cursor after;
    size_t fields;
    size_t position[COLUMNS];
    uint32_t mentions[COLUMNS];
    uint32_t named; /* how many of the three */
    size_t numbers; /* fields that are counts */
};

struct reader {
    const char *name;
    struct problem *problem;
    struct cursor cursor;
    struct header header;
    struct tally widths[MAX_BITS + 1];
};

__attribute__((format(printf, 3, 4))) static bool refuse(const struct reader *reader, uint32_t line,
                                                         const char *format, ...)
{
    char cause[256];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return problem_set(reader->problem, EX_DATAERR, "%.700s, line %u: %s", reader->name, line,
                       cause);
}

static void skip_line(struct cursor *cursor)
{
    cursor->at += strcspn(cursor->at, "\n");
    cursor->at += *cursor->at == '\n';
    cursor->line++;
}

static bool spells(struct field field, const char *name)
{
    if (field.length > 2 && field.text[0] == '\'' && field.text[field.length - 1] == '\'')
        field = (struct field){field.text + 1, field.length - 2};
    return field.length == strlen(name) && strncasecmp(field.text, name, field.length) == 0;
}

static struct header read_as_header(struct cursor cursor, char separator)
{
    struct header header = {0};
    enum field_end end = ENDS_FIELD;

    cursor.separator = separator;
    /* gnuplot and NumPy write the header as a comment. */
    if (cursor.at[0] == '#')
        cursor.at++;
    for (; end == ENDS_FIELD; header.fields++) {
        struct field field;
        uint64_t ignored;

        end = delimited_field(&cursor, &field);
        if (end == ENDS_IN_OPEN_QUOTE)
            return (struct header){0};
        header.numbers += !delimited_count(field, separator, &ignored);
        for (enum column column = 0; column < COLUMNS; column++) {
            if (!spells(field, column_names[column]))
                continue;
            header.named += header.mentions[column]++ == 0;
            header.position[column] = header.fields;
        }
    }
    header.after = cursor;
    return header;
}

/* Under the separator that makes the most sense of the row. */
static struct header likeliest_header(struct cursor cursor)
{
    struct header best = {0};

    for (const char *separator = separators; *separator; separator++) {
        const struct header header = read_as_header(cursor, *separator);

        if (header.named > best.named || (best.named == 0 && header.numbers > best.numbers))
            best = header;
    }
    return best;
}

static bool adopt(struct reader *reader, const struct header *header)
{
    for (enum column column = 0; column < COLUMNS; column++) {
        if (header->mentions[column] > 1)
            return refuse(reader, reader->cursor.line, "the header has two columns named \"%s\"",
                          column_names[column]);
    }
    reader->header = *header;
    reader->cursor = header->after;
    return true;
}

static bool refuse_header(const struct reader *reader, uint32_t line, const struct header *header)
{
    enum column missing = 0;

    if (header->named == 0)
        return refuse(reader, line, "expected a header that names bits, trials and failures");
    while (missing < FAILURES && header->mentions[missing] > 0)
        missing++;
    return refuse(reader, line,
                  "the header has no column named \"%s\"; it needs bits, trials and failures",
                  column_names[missing]);
}

/* Passes over titles, but not over counts, which would be lost. */
static bool find_header(struct reader *reader)
{
    struct header nearest = {0};
    uint32_t nearest_line = 1;

    for (; *reader->cursor.at; skip_line(&reader->cursor)) {
        const struct header header = likeliest_header(reader->cursor);
        const bool is_data = header.numbers >= COLUMNS && header.numbers + 1 >= header.fields &&
                             *reader->cursor.at != '#';

        /* Split at its spaces, a title such as "Trials and failures by bits" names them too. */
        if (header.named == COLUMNS && header.after.separator != ' ')
            return adopt(reader, &header);
        if (header.named > nearest.named || header.named == COLUMNS) {
            nearest = header;
            nearest_line = reader->cursor.line;
        }
        if (is_data && nearest.named == 0)
            nearest_line = reader->cursor.line;
        if (is_data)
            break;
    }
    if (nearest.named < COLUMNS)
        return refuse_header(reader, nearest_line, &nearest);
    reader->cursor.line = nearest_line;
    return adopt(reader, &nearest);
}

/* Blank, a comment, or Markdown's rule or fence; but not a row that starts with #N/A. */
static bool says_nothing(const char *line, size_t numbers)
{
    line += strspn(line, " \t");
    if (*line == '#')
        return line[1] == ' ' || numbers < COLUMNS - 1;
    return strspn(line, " \t,;|-+=:`") == strcspn(line, "\n");
}

static bool add_counts(struct reader *reader, uint32_t line, const struct field fields[COLUMNS])
{
    uint64_t counts[COLUMNS] = {0};

    for (enum column column = 0; column < COLUMNS; column++) {
        const struct field field = fields[column];
        const int shown = field.length < SHOWN_CHARACTERS ? (int)field.length : SHOWN_CHARACTERS;

        if (field.length == 0)
            return refuse(reader, line, "there is no value for %s", column_names[column]);

        const char *const fault = delimited_count(field, reader->cursor.separator, &counts[column]);

        if (fault)
            return refuse(reader, line, "%s \"%.*s\" %s", column_names[column], shown, field.text,
                          fault);
    }
    if (counts[BITS] < MIN_BITS || counts[BITS] > MAX_BITS)
        return refuse(reader, line, "bits must be from %d to %d, not %" PRIu64, MIN_BITS, MAX_BITS,
                      counts[BITS]);
    if (counts[FAILURES] > counts[TRIALS])
        return refuse(reader, line, "more failures (%" PRIu64 ") than trials (%" PRIu64 ")",
                      counts[FAILURES], counts[TRIALS]);

    struct tally *const tally = &reader->widths[counts[BITS]];

    tally->unexplained += counts[FAILURES];
    tally->outcomes[OUTCOME_OK] += counts[TRIALS] - counts[FAILURES];
    return tally_trials(tally) <= MAX_COUNT ||
           refuse(reader, line, "the trials at %" PRIu64 " bits add up to more than 10^15",
                  counts[BITS]);
}

static bool read_row(struct reader *reader)
{
    const struct header *const header = &reader->header;
    const uint32_t line = reader->cursor.line;
    struct field fields[COLUMNS] = {{0}};
    enum field_end end = ENDS_FIELD;
    size_t filled = 0; /* up to the last that is not empty */

    for (size_t position = 0; end == ENDS_FIELD; position++) {
        struct field field;

        end = delimited_field(&reader->cursor, &field);
        if (end == ENDS_IN_OPEN_QUOTE)
            return refuse(reader, line, "a quote is opened and never closed");
        if (field.length > 0)
            filled = position + 1;
        for (enum column column = 0; column < COLUMNS; column++) {
            if (header->position[column] == position)
                fields[column] = field;
        }
    }
    if (filled == 0)
        return true;
    /* Between spaces an empty field leaves no trace, so the rest would shift unseen. */
    if (filled > header->fields || (filled < header->fields && reader->cursor.separator == ' '))
        return refuse(reader, line, "%zu fields, where the header has %zu", filled, header->fields);
    return add_counts(reader, line, fields);
}

static bool read_table(struct reader *reader)
{
    if (!find_header(reader))
        return false;
    while (*reader->cursor.at) {
        /* Files that were joined repeat the header, perhaps in another order. */
        const struct header again = read_as_header(reader->cursor, reader->cursor.separator);

        if (again.named == COLUMNS && again.numbers == 0) {
            if (!adopt(reader, &again))
                return false;
        } else if (says_nothing(reader->cursor.at, again.numbers)) {
            skip_line(&reader->cursor);
        } else if (!read_row(reader)) {
            return false;
        }
    }
    return true;
}

struct buffer {
    unsigned char *bytes;
    size_t size;
};

/* The caller frees the bytes, whatever this returns. */
static bool read_all(const struct reader *reader, FILE *in, struct buffer *file)
{
    for (size_t room = FIRST_BYTES; !feof(in); room *= 2) {
        unsigned char *const grown = realloc(file->bytes, room + 1);

        if (!grown)
            return problem_set(reader->problem, EX_OSERR, "out of memory");
        file->bytes = grown;
        file->size += fread(grown + file->size, 1, room + 1 - file->size, in);
        if (ferror(in))
            return problem_set(reader->problem, errno == EISDIR ? EX_NOINPUT : EX_IOERR,
                               "cannot read %.700s: %s", reader->name, strerror(errno));
        if (file->size > MOST_BYTES)
            return problem_set(reader->problem, EX_DATAERR,
                               "%.700s is larger than %d MiB, the limit for counts", reader->name,
                               COUNTS_MAX_MIB);
    }
    return true;
}

static bool starts_with(struct buffer file, const char *magic)
{
    return file.size >= strlen(magic) && memcmp(file.bytes, magic, strlen(magic)) == 0;
}

/* Returns why the file is not text, or NULL. */
static const char *decode(struct buffer file, char *text)
{
    if (starts_with(file, "PK\3\4") || starts_with(file, "\xd0\xcf\x11\xe0"))
        return "it is a workbook or an archive; save the sheet as CSV";
    if (starts_with(file, "\x1f\x8b"))
        return "it is compressed; pipe it through zcat to --counts -";
    if (starts_with(file, "SQLite format 3"))
        return "it is a database; name it with --db";
    return decode_text(file.bytes, file.size, text);
}

static bool read_text(struct reader *reader, struct buffer file, char *text)
{
    const char *const fault = decode(file, text);

    if (fault)
        return problem_set(reader->problem, EX_DATAERR, "%.700s is not a text table: %s",
                           reader->name, fault);
    if (!text[strspn(text, " \t\n")])
        return refuse(reader, 1,
                      "it is empty; expected a header that names bits, trials and failures");
    reader->cursor = (struct cursor){.at = text, .line = 1};
    return read_table(reader);
}

bool counts_read(FILE *in, const char *name, struct tally widths[MAX_BITS + 1],
                 struct problem *problem)
{
    struct reader reader = {.name = name, .problem = problem};
    struct buffer file = {0};
    char *text = NULL;
    bool read = read_all(&reader, in, &file);

    if (read) {
        text = malloc(decoded_size(file.size));
        read =
            text ? read_text(&reader, file, text) : problem_set(problem, EX_OSERR, "out of memory");
    }
    for (uint32_t bits = 0; bits <= MAX_BITS && read; bits++)
        tally_add(&widths[bits], &reader.widths[bits]);
    free(file.bytes);
    free(text);
    return read;
}
