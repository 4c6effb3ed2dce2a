/* Delimited text, as people and spreadsheets save it. */
#ifndef REPORT_IMPORT_DELIMITED_H
#define REPORT_IMPORT_DELIMITED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct cursor {
    const char *at;
    uint32_t line;
    uint32_t last_line; /* a quote that is still open after this line is never closed; 0 for none */
    char separator;     /* a space stands for any run of blanks */
};

/* Without its quotes and the blanks around it. */
struct field {
    const char *text;
    size_t length;
};

enum field_end { ENDS_FIELD, ENDS_ROW, ENDS_IN_OPEN_QUOTE };

enum field_end delimited_field(struct cursor *cursor, struct field *field);
void delimited_skip_line(struct cursor *cursor);

/* Compares with a word in lower-case ASCII, in any letter case. A space may stand for a '_'. */
bool field_spells(struct field field, const char *word);
/* They are the same, but for the case of ASCII letters. */
bool fields_match(struct field one, struct field other);

/* Doubles hold such counts exactly, and no sum over the widths overflows. */
#define MAX_COUNT UINT64_C(1000000000000000)

/* Reads 200, 200.0, 2e2 or 1,000,000. Returns the rest of a sentence on what is wrong, or NULL. */
const char *delimited_count(struct field field, char separator, uint64_t *count);

#endif
