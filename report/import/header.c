#include "report/import/header.h"

#include <string.h>

/*
 * A quoted title may be wrapped over this many lines. Every line is tried as the header, so
 * without a limit a stray quote would have the rest of the file read again for each.
 */
enum { MOST_HEADER_LINES = 8 };

const char *column_name(enum column column)
{
    static const char *const names[COLUMN_COUNT] = {
        [COLUMN_BITS] = "bits",
        [COLUMN_TRIALS] = "trials",
        [COLUMN_FAILURES] = "failures",
        [COLUMN_UNDECIDED] = "undecided",
        [COLUMN_WORKLOAD] = "workload",
        [COLUMN_SCHEDULE] = "schedule",
        [COLUMN_THREADS] = "threads",
        [COLUMN_MEMORY] = "memory",
        [COLUMN_IGNORED_RACES] = "ignored_races",
        [COLUMN_TRIAL_SECONDS] = "trial_seconds",
        [COLUMN_TRIAL_OPERATIONS] = "trial_operations",
        [COLUMN_SIZE] = "size",
        [COLUMN_K] = "k",
        [COLUMN_UPDATES] = "updates",
        [COLUMN_DESCRIPTORS] = "descriptors",
        [COLUMN_NODES] = "nodes",
        [COLUMN_BUILD] = "build",
        [COLUMN_METHOD] = "method",
        [COLUMN_HOST] = "host",
        [COLUMN_CPU] = "cpu",
        [COLUMN_CORES] = "cores",
        [COLUMN_FIXED_WIDTH] = "fixed_width",
        [COLUMN_OPERATIONS] = "operations",
        [COLUMN_WRAPS] = "wraps",
    };

    return names[column];
}

static void note_title(struct header *header, struct field title)
{
    if (title.length > 2 && title.text[0] == '\'' && title.text[title.length - 1] == '\'')
        title = (struct field){title.text + 1, title.length - 2};
    for (enum column column = 0; column < COLUMN_COUNT && title.length > 0; column++) {
        if (!field_spells(title, column_name(column)))
            continue;
        header->named += header->mentions[column]++ == 0 && column < REQUIRED_COLUMNS;
        header->position[column] = header->fields;
    }
}

struct header header_read(struct cursor cursor, char separator)
{
    struct header header = {0};
    enum field_end end = ENDS_FIELD;

    cursor.separator = separator;
    cursor.last_line = cursor.line + MOST_HEADER_LINES;
    /* gnuplot and NumPy write the header as a comment. */
    if (cursor.at[0] == '#')
        cursor.at++;
    for (; end == ENDS_FIELD; header.fields++) {
        struct field field;
        uint64_t ignored;

        end = delimited_field(&cursor, &field);
        if (end == ENDS_IN_OPEN_QUOTE)
            return (struct header){0};
        if (delimited_count(field, separator, &ignored) == NULL)
            header.numbers++;
        else
            note_title(&header, field);
    }
    header.is_own =
        header.mentions[COLUMN_TRIAL_SECONDS] > 0 && header.mentions[COLUMN_TRIAL_OPERATIONS] > 0;
    for (enum column column = FIRST_OWN; column < COLUMN_COUNT && !header.is_own; column++)
        header.mentions[column] = 0;
    header.after = cursor;
    header.after.last_line = 0;
    return header;
}

/* Under the separator that makes the most sense of the row. */
static struct header likeliest_header(struct cursor cursor)
{
    struct header best = {0};

    for (const char *separator = ",;\t| "; *separator; separator++) {
        const struct header header = header_read(cursor, *separator);

        if (header.named > best.named || (best.named == 0 && header.numbers > best.numbers))
            best = header;
    }
    return best;
}

struct header header_find(struct cursor cursor, uint32_t *line)
{
    struct header nearest = {0};

    for (*line = 1; *cursor.at; delimited_skip_line(&cursor)) {
        if (*cursor.at == '\n')
            continue;

        const struct header header = likeliest_header(cursor);
        const bool is_complete = header.named == REQUIRED_COLUMNS;
        const bool is_data = header.numbers >= REQUIRED_COLUMNS &&
                             header.numbers + 1 >= header.fields && *cursor.at != '#';

        if (header.named > nearest.named || is_complete) {
            nearest = header;
            *line = cursor.line;
        }
        if (is_data && nearest.named == 0)
            *line = cursor.line;
        /* Split at its spaces, a title such as "Trials and failures by bits" is complete too. */
        if (is_data || (is_complete && header.after.separator != ' '))
            break;
    }
    return nearest;
}
