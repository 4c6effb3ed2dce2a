/*
 * Users' text, written so that it stays text. Any bytes may come in. What is not UTF-8 goes out as
 * U+FFFD, or as \xNN on a terminal; a shell word keeps every byte.
 */
#ifndef REPORT_WRITE_ESCAPE_H
#define REPORT_WRITE_ESCAPE_H

#include <stdio.h>

/* For the content or a quoted attribute of HTML, SVG or XML. */
void put_markup(FILE *out, const char *text);
/* A JSON string, with its quotes. */
void put_json_string(FILE *out, const char *text);
/* One RFC 4180 field. What a spreadsheet would take for a formula gets an apostrophe before it. */
void put_csv_field(FILE *out, const char *text);
/* On one line, with control characters spelled out: \n, \x1b. */
void put_terminal(FILE *out, const char *text);
/* One word of a shell command, on one line, quoted only if it must be. */
void put_shell_word(FILE *out, const char *text);

#endif
