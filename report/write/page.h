/* Headings, paragraphs and tables, for both a terminal and HTML. All text is escaped. */
#ifndef REPORT_WRITE_PAGE_H
#define REPORT_WRITE_PAGE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct page {
    FILE *out;
    bool html;
    bool colour;
    bool unicode;
    uint32_t columns; /* 0 for 80 */
    bool wants_gap;   /* something has been written, so a blank line comes before the next part */
    uint32_t defined; /* a bit for each term that has been explained */
};

enum tone {
    TONE_PLAIN,
    TONE_WARNING,
    TONE_ANSWER, /* the one line that the reader came for */
    TONE_NOTE,   /* small print, set close under what it explains */
    TONE_TITLE,
    TONE_SUBTITLE,
};

void page_say(struct page *page, enum tone tone, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* A shell command to copy; the words end with NULL. */
void page_command(struct page *page, const char *const words[]);
/* Leaves a blank line on a terminal, if anything came before. */
void page_gap(struct page *page);
uint32_t page_columns(const struct page *page);

enum { TABLE_MAX_COLUMNS = 16, TABLE_MAX_ROWS = 64, TABLE_CELL_SIZE = 72 };

/*
 * Start from `{.page = page, .titles = {...}}` and add cells row by row. Columns are aligned right,
 * or left where the title starts with '<'. One with nothing but empty cells is left out.
 */
struct table {
    struct page *page;
    const char *titles[TABLE_MAX_COLUMNS + 1];
    size_t row;
    size_t column;
    char cells[TABLE_MAX_ROWS][TABLE_MAX_COLUMNS][TABLE_CELL_SIZE];
};

void table_cell(struct table *table, const char *text);
void table_cellf(struct table *table, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void table_end(struct table *table);

/* A self-contained page, light or dark, up to its <h1>. `style` is further CSS, or NULL. */
void html_begin(FILE *out, const char *title, const char *style);
void html_end(FILE *out);

#endif
