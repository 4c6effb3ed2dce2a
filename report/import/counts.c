#include "report/import/counts.h"

#include "report/import/experiments.h"
#include "report/import/table_text.h"
#include "report/import/totals.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { SHOWN_BYTES = 40 };

struct row {
    uint32_t line;
    struct row_fields fields;
    enum row_label label;
};

struct reader {
    const char *name;
    struct problem *problem;
    struct cursor cursor;
    struct header header;
    bool numbers_its_rows; /* every row starts with '#', so that marks no comment */
    struct row_fields previous;
    struct totals totals;
    uint32_t suspect_line; /* of the latest row of counts, if it looks like totals; else 0 */
    uint32_t leading_line; /* of a row of totals above the counts; else 0 */
    struct sums leading;
    struct experiment_set experiments;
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

static bool adopt(struct reader *reader, uint32_t line, const struct header *header)
{
    if (header->named == 0)
        return refuse(reader, line, "expected a header that names bits, trials and failures");
    for (enum column column = 0; column < REQUIRED_COLUMNS; column++) {
        if (header->mentions[column] == 0)
            return refuse(
                reader, line,
                "the header has no column named \"%s\"; it needs bits, trials and failures",
                column_name(column));
    }
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        if (header->mentions[column] > 1)
            return refuse(reader, line, "the header has two columns named \"%s\"",
                          column_name(column));
    }
    reader->header = *header;
    reader->cursor = header->after;
    reader->previous = (struct row_fields){0};
    reader->totals.section = (struct sums){0};
    return true;
}

/* Whether a first column of its own numbers the rows "#1", "#2" and so on. */
static bool numbers_its_rows(const struct header *header)
{
    for (enum column column = 0; column < REQUIRED_COLUMNS; column++) {
        if (header->position[column] == 0)
            return false;
    }
    for (struct cursor row = header->after; *row.at; delimited_skip_line(&row)) {
        if (row.at[strspn(row.at, " \t")] != '#' &&
            header_read(row, row.separator).numbers >= REQUIRED_COLUMNS)
            return false;
    }
    return true;
}

/* A blank line, a comment, or Markdown's rule or fence. `numbers` counts its numeric fields. */
static bool says_nothing(const struct reader *reader, size_t numbers)
{
    const char *const line = reader->cursor.at + strspn(reader->cursor.at, " \t");

    if (*line != '#')
        return strspn(line, " \t,;|-+=:`") == strcspn(line, "\n");

    const char next = line[strspn(line, "#")];

    if (next == ' ' || numbers < REQUIRED_COLUMNS - 1)
        return true;
    if (reader->numbers_its_rows)
        return false;
    /* A spreadsheet's #N/A or #### stands for a count that was lost, and must be refused. */
    return numbers >= REQUIRED_COLUMNS || (next >= '0' && next <= '9');
}

static bool parse_count(const struct reader *reader, const struct row *row, enum column column,
                        uint64_t *count)
{
    *count = 0;
    return row->fields.at[column].length > 0 &&
           !delimited_count(row->fields.at[column], reader->cursor.separator, count);
}

static bool read_count(const struct reader *reader, const struct row *row, enum column column,
                       uint64_t *count)
{
    const struct field field = row->fields.at[column];
    const int shown = field.length < SHOWN_BYTES ? (int)field.length : SHOWN_BYTES;

    *count = 0;
    if (field.length == 0)
        return column >= REQUIRED_COLUMNS ||
               refuse(reader, row->line, "there is no value for %s", column_name(column));

    const char *const fault = delimited_count(field, reader->cursor.separator, count);

    return !fault || refuse(reader, row->line, "%s \"%.*s\" %s", column_name(column), shown,
                            field.text, fault);
}

/* Our own table says whether counters wrapped, and how many operations they had to do it in. */
static void read_wraps(const struct reader *reader, const struct row *row, struct tally *tally)
{
    if (parse_count(reader, row, COLUMN_WRAPS, &tally->wraps))
        tally->tagged_trials = tally_trials(tally);
    if (!parse_count(reader, row, COLUMN_OPERATIONS, &tally->operations))
        tally->operations = 0;
}

/* Our own table states the length of a trial, in seconds or in simulated operations. */
static bool read_length(const struct reader *reader, const struct row *row,
                        struct experiment *experiment)
{
    const struct field field = row->fields.at[COLUMN_TRIAL_SECONDS];
    char text[SHOWN_BYTES] = "";
    char *end;

    if (!read_count(reader, row, COLUMN_TRIAL_OPERATIONS, &experiment->operations))
        return false;
    if (field.length == 0) {
        experiment->schedule = experiment->operations > 0 ? SCHEDULE_SIM : SCHEDULE_CHAOS;
        return true;
    }
    snprintf(text, sizeof text, "%.*s", (int)field.length, field.text);

    char *const comma = strchr(text, ',');

    if (comma)
        *comma = '.';

    const double ns = round(1e9 * strtod(text, &end));

    if (*end != '\0' || !(ns >= 1 && ns < 0x1p63))
        return refuse(reader, row->line, "trial_seconds \"%s\" is not a length of time", text);
    experiment->duration_ns = (uint64_t)ns;
    return true;
}

static bool add_tally(struct reader *reader, const struct row *row, uint64_t bits,
                      const struct tally *tally)
{
    struct summary *const summary = experiments_find(&reader->experiments, &row->fields);

    if (!summary && reader->experiments.findings.summary_count == COUNTS_MAX_EXPERIMENTS)
        return refuse(reader, row->line, "the table holds more than %d experiments",
                      COUNTS_MAX_EXPERIMENTS);
    if (!summary)
        return problem_set(reader->problem, EX_OSERR, "out of memory");
    if (!read_length(reader, row, &summary->experiment))
        return false;
    tally_add(&summary->widths[bits], tally);
    return tally_trials(&summary->widths[bits]) <= MAX_COUNT ||
           refuse(reader, row->line, "the trials at %" PRIu64 " bits add up to more than 10^15",
                  bits);
}

static bool add_counts(struct reader *reader, const struct row *row)
{
    const bool has_width = row->fields.at[COLUMN_BITS].length > 0 || !reader->header.is_own;
    struct sums counts = {0};
    struct tally tally = {0};

    if ((has_width && !read_count(reader, row, COLUMN_BITS, &counts.bits)) ||
        !read_count(reader, row, COLUMN_TRIALS, &counts.trials) ||
        !read_count(reader, row, COLUMN_FAILURES, &counts.failures) ||
        !read_count(reader, row, COLUMN_UNDECIDED, &tally.undecided))
        return false;
    if (has_width && (counts.bits < MIN_BITS || counts.bits > MAX_BITS))
        return refuse(reader, row->line, "bits must be from %d to %d, not %" PRIu64, MIN_BITS,
                      MAX_BITS, counts.bits);
    if (counts.failures > counts.trials)
        return refuse(reader, row->line, "more failures (%" PRIu64 ") than trials (%" PRIu64 ")",
                      counts.failures, counts.trials);
    if (tally.undecided > counts.trials - counts.failures)
        return refuse(reader, row->line, "more undecided trials than trials that did not fail");
    tally.unexplained = counts.failures;
    tally.outcomes[OUTCOME_OK] = counts.trials - counts.failures;
    read_wraps(reader, row, &tally);
    reader->suspect_line =
        !reader->header.is_own && totals_suspect(&reader->totals, counts) ? row->line : 0;
    totals_add(&reader->totals, counts);
    reader->previous = row->fields;
    return add_tally(reader, row, counts.bits, &tally);
}

static bool refuse_totals(const struct reader *reader, uint32_t line)
{
    return refuse(reader, line,
                  "this looks like a row of totals or averages, but it is not the sum of the "
                  "other rows; delete it, or change its label if it holds counts");
}

/* Passes over a row of totals, and adds any other. */
static bool take_row(struct reader *reader, const struct row *row)
{
    struct sums counts = {0};
    const bool has_width = parse_count(reader, row, COLUMN_BITS, &counts.bits) &&
                           counts.bits >= MIN_BITS && counts.bits <= MAX_BITS;
    const bool has_counts = parse_count(reader, row, COLUMN_TRIALS, &counts.trials) &&
                            parse_count(reader, row, COLUMN_FAILURES, &counts.failures);
    const struct sums section = reader->totals.section;

    /* One row that repeats another proves nothing unless its label is plain. */
    if (has_counts && totals_match(&reader->totals, counts) &&
        (row->label == LABEL_TOTAL ||
         ((row->label == LABEL_MAYBE_TOTAL || !has_width) && section.rows != 1 &&
          (counts.failures > 0 || !has_width || counts.bits == section.bits)))) {
        reader->totals.section = (struct sums){0};
        reader->suspect_line = 0;
        return true;
    }
    if (has_counts && row->label == LABEL_TOTAL && reader->totals.table.rows == 0 &&
        reader->leading_line == 0) {
        reader->leading_line = row->line;
        reader->leading = counts;
        return true;
    }
    return row->label >= LABEL_TOTAL ? refuse_totals(reader, row->line) : add_counts(reader, row);
}

static void place_field(const struct reader *reader, struct row *row, size_t position,
                        struct field field)
{
    const struct header *const header = &reader->header;
    const enum row_label label = label_of(field);

    if (label > row->label)
        row->label = label;
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        if (header->mentions[column] > 0 && header->position[column] == position)
            row->fields.at[column] = field;
    }
}

static bool read_row(struct reader *reader)
{
    const struct header *const header = &reader->header;
    struct row row = {.line = reader->cursor.line};
    enum field_end end = ENDS_FIELD;
    size_t filled = 0; /* up to the last that is not empty */

    /* A spreadsheet's merged cell has its text in the first row only. */
    for (enum column column = FIRST_KEY; column < FIRST_OWN && !header->is_own; column++)
        row.fields.at[column] = reader->previous.at[column];
    for (size_t position = 0; end == ENDS_FIELD; position++) {
        struct field field;

        end = delimited_field(&reader->cursor, &field);
        if (end == ENDS_IN_OPEN_QUOTE)
            return refuse(reader, row.line, "a quote is opened and never closed");
        if (field.length > 0) {
            filled = position + 1;
            place_field(reader, &row, position, field);
        }
    }
    if (filled == 0)
        return true;
    /* Between spaces an empty field leaves no trace, so the rest would shift unseen. */
    if (filled > header->fields || (filled < header->fields && reader->cursor.separator == ' '))
        return refuse(reader, row.line, "%zu fields, where the header has %zu", filled,
                      header->fields);
    /* In our own table a workload may be called "sum". Only a row with no schedule was added. */
    if (header->is_own && row.fields.at[COLUMN_SCHEDULE].length > 0)
        return add_counts(reader, &row);
    return take_row(reader, &row);
}

static bool check_totals(const struct reader *reader)
{
    if (reader->leading_line > 0 && !totals_match(&reader->totals, reader->leading))
        return refuse_totals(reader, reader->leading_line);
    return reader->suspect_line == 0 ||
           refuse(reader, reader->suspect_line,
                  "this row is the sum of those above it; delete it if it holds totals, or move "
                  "it up if it holds counts");
}

static bool read_table(struct reader *reader)
{
    uint32_t line;
    const struct header first = header_find(reader->cursor, &line);

    if (!adopt(reader, line, &first))
        return false;
    reader->numbers_its_rows = numbers_its_rows(&first);
    while (*reader->cursor.at) {
        /* Files that were joined repeat the header, perhaps in another order. */
        const struct header again = header_read(reader->cursor, reader->cursor.separator);

        if (again.named == REQUIRED_COLUMNS && again.numbers == 0) {
            if (!adopt(reader, reader->cursor.line, &again))
                return false;
        } else if (says_nothing(reader, again.numbers)) {
            delimited_skip_line(&reader->cursor);
        } else if (!read_row(reader)) {
            return false;
        }
    }
    /* A table with no rows is still one experiment, with no trials. */
    if (reader->experiments.findings.summary_count == 0 &&
        !experiments_find(&reader->experiments, &(struct row_fields){0}))
        return problem_set(reader->problem, EX_OSERR, "out of memory");
    return check_totals(reader);
}

static bool read_text(struct reader *reader, const char *text)
{
    if (!text[strspn(text, " \t\n")])
        return refuse(reader, 1,
                      "it is empty; expected a header that names bits, trials and failures");
    reader->cursor = (struct cursor){.at = text, .line = 1};
    return read_table(reader);
}

bool counts_read(FILE *in, const char *name, const char *label, struct findings *findings,
                 struct problem *problem)
{
    struct reader reader = {.name = name, .problem = problem};
    char *const text = table_text_read(in, name, problem);
    const bool read = text && read_text(&reader, text);

    if (read)
        experiments_name(&reader.experiments, label);
    else
        findings_free(&reader.experiments.findings);
    *findings = reader.experiments.findings;
    free(reader.experiments.keys);
    free(text);
    return read;
}
