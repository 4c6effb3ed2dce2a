#include "report/write/page.h"

#include "report/write/escape.h"

#include <stdarg.h>
#include <string.h>

enum { DEFAULT_COLUMNS = 80, FEWEST_COLUMNS = 40, MOST_COLUMNS = 100 };

static const struct {
    const char *open;
    const char *close;
    const char *ansi;
} tones[] = {
    [TONE_PLAIN] = {"<p>", "</p>", NULL},
    [TONE_WARNING] = {"<p class=\"warning\">", "</p>", "\033[33m"},
    [TONE_ANSWER] = {"<p class=\"answer\">", "</p>", "\033[1m"},
    [TONE_NOTE] = {"<p class=\"note\">", "</p>", "\033[2m"},
    [TONE_TITLE] = {"<h2>", "</h2>", "\033[1m"},
    [TONE_SUBTITLE] = {"<h3>", "</h3>", "\033[1m"},
};

uint32_t page_columns(const struct page *page)
{
    if (page->columns == 0)
        return DEFAULT_COLUMNS;
    if (page->columns < FEWEST_COLUMNS)
        return FEWEST_COLUMNS;
    return page->columns < MOST_COLUMNS ? page->columns : MOST_COLUMNS;
}

void page_gap(struct page *page)
{
    if (page->wants_gap && !page->html)
        fputc('\n', page->out);
    page->wants_gap = true;
}

static size_t characters_in(const char *text)
{
    size_t count = 0;

    for (; *text; text++)
        count += ((unsigned char)*text & 0xc0) != 0x80;
    return count;
}

static void put_wrapped(const struct page *page, char *text)
{
    size_t used = 0;
    char *rest = NULL;

    for (char *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        const size_t length = characters_in(word);

        if (used > 0 && used + 1 + length >= page_columns(page)) {
            fputc('\n', page->out);
            used = 0;
        } else if (used > 0) {
            fputc(' ', page->out);
            used++;
        }
        put_terminal(page->out, word);
        used += length;
    }
}

void page_say(struct page *page, enum tone tone, const char *format, ...)
{
    const bool tinted = page->colour && tones[tone].ansi;
    char text[4096];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (page->html) {
        fputs(tones[tone].open, page->out);
        put_markup(page->out, text);
        fprintf(page->out, "%s\n", tones[tone].close);
        return;
    }
    if (tone != TONE_NOTE)
        page_gap(page);
    if (tinted)
        fputs(tones[tone].ansi, page->out);
    if (tone == TONE_TITLE)
        fputs("== ", page->out);
    put_wrapped(page, text);
    fputs(tinted ? "\033[0m\n" : "\n", page->out);
}

static void put_words(FILE *out, const char *const words[])
{
    for (size_t index = 0; words[index]; index++) {
        if (index > 0)
            fputc(' ', out);
        put_shell_word(out, words[index]);
    }
}

void page_command(struct page *page, const char *const words[])
{
    if (!page->html) {
        fputs("    ", page->out);
        put_words(page->out, words);
        fputc('\n', page->out);
        return;
    }

    /* Room for a longest path with every byte spelled out. */
    char command[5 * 4096] = "";
    FILE *const quoted = fmemopen(command, sizeof command - 1, "w");

    if (!quoted)
        return;
    put_words(quoted, words);
    fclose(quoted);
    fputs("<pre>", page->out);
    put_markup(page->out, command);
    fputs("</pre>\n", page->out);
}

void table_cell(struct table *table, const char *text)
{
    table_cellf(table, "%s", text);
}

void table_cellf(struct table *table, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(table->cells[table->row][table->column], TABLE_CELL_SIZE, format, arguments);
    va_end(arguments);
    if (table->titles[++table->column])
        return;
    table->column = 0;
    /* A long table goes on under a fresh header. */
    if (++table->row == TABLE_MAX_ROWS)
        table_end(table);
}

static bool is_left(const struct table *table, size_t column)
{
    return table->titles[column][0] == '<';
}

/* Row 0 is the header. */
static const char *cell_at(const struct table *table, size_t row, size_t column)
{
    return row == 0 ? table->titles[column] + is_left(table, column)
                    : table->cells[row - 1][column];
}

/* 0 for a column to leave out. */
static size_t column_width(const struct table *table, size_t column)
{
    const size_t title = characters_in(cell_at(table, 0, column));
    size_t widest = 0;

    for (size_t row = 1; row <= table->row; row++) {
        const size_t length = characters_in(cell_at(table, row, column));

        if (length > widest)
            widest = length;
    }
    return widest > 0 && title > widest ? title : widest;
}

static void put_text_row(const struct table *table, size_t row, const size_t widths[])
{
    FILE *const out = table->page->out;
    size_t owed = 0; /* spaces, written only once something follows them */

    for (size_t column = 0; table->titles[column]; column++) {
        if (widths[column] == 0)
            continue;

        const char *const text = cell_at(table, row, column);
        const size_t padding = widths[column] - characters_in(text);

        owed += 2 + (is_left(table, column) ? 0 : padding);
        if (*text) {
            fprintf(out, "%*s", (int)owed, "");
            put_terminal(out, text);
            owed = 0;
        }
        owed += is_left(table, column) ? padding : 0;
    }
    fputc('\n', out);
}

static void put_html_row(const struct table *table, size_t row, const size_t widths[])
{
    FILE *const out = table->page->out;
    const char *const element = row == 0 ? "th" : "td";

    fputs("<tr>", out);
    for (size_t column = 0; table->titles[column]; column++) {
        if (widths[column] == 0)
            continue;
        fprintf(out, "<%s%s>", element, is_left(table, column) ? " class=\"left\"" : "");
        put_markup(out, cell_at(table, row, column));
        fprintf(out, "</%s>", element);
    }
    fputs("</tr>\n", out);
}

void table_end(struct table *table)
{
    struct page *const page = table->page;
    size_t widths[TABLE_MAX_COLUMNS] = {0};

    if (table->row == 0)
        return;
    for (size_t column = 0; table->titles[column]; column++)
        widths[column] = column_width(table, column);
    page_gap(page);
    if (page->html)
        fputs("<div class=\"scroll\"><table>\n", page->out);
    for (size_t row = 0; row <= table->row; row++)
        (page->html ? put_html_row : put_text_row)(table, row, widths);
    if (page->html)
        fputs("</table></div>\n", page->out);
    table->row = 0;
}

static const char page_style[] =
    ":root{color-scheme:light dark;--ink:#1f2328;--faint:#59636e;--paper:#fff;--rule:#d1d9e0;"
    "--tint:#f6f8fa;--alarm:#d55e00}\n"
    "@media(prefers-color-scheme:dark){:root{--ink:#e6edf3;--faint:#9ea7b3;--paper:#0d1117;"
    "--rule:#3d444d;--tint:#161b22;--alarm:#ff9d4d}}\n"
    "body{font:16px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--paper);"
    "max-width:60rem;margin:2rem auto;padding:0 1rem;overflow-wrap:anywhere}\n"
    "h1{font-size:1.7rem}h2{font-size:1.3rem;margin:2.5rem 0 .3rem;padding-top:1rem;"
    "border-top:1px solid var(--rule)}h3{font-size:1.05rem;margin:1.8rem 0 .5rem}\n"
    "p{max-width:48rem}.note{color:var(--faint);font-size:.875rem;margin:.3rem 0}\n"
    ".answer{font-size:1.15rem;font-weight:600}\n"
    ".warning{border-left:3px solid var(--alarm);padding-left:.75rem}\n"
    ".scroll{overflow-x:auto;margin:1rem 0 .5rem}\n"
    "table{border-collapse:collapse;font-size:.9rem;font-variant-numeric:tabular-nums;"
    "border-block:1.5px solid var(--ink)}\n"
    "th,td{padding:.15rem .7rem;text-align:right;white-space:nowrap}.left{text-align:left}\n"
    "th{border-bottom:1px solid var(--faint)}tr:nth-child(odd) td{background:var(--tint)}\n"
    "pre{background:var(--tint);padding:.4rem .7rem;margin:.2rem 0 .8rem;overflow-x:auto}\n"
    "body>svg{display:block;max-width:100%;height:auto}\n";

void html_begin(FILE *out, const char *title, const char *style)
{
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n<title>",
          out);
    put_markup(out, title);
    fprintf(out, "</title>\n<style>\n%s%s</style>\n</head>\n<body>\n<h1>", page_style,
            style ? style : "");
    put_markup(out, title);
    fputs("</h1>\n", out);
}

void html_end(FILE *out)
{
    fputs("</body>\n</html>\n", out);
}
