#include "db/text.h"

#include "record/encoding.h"

#include <string.h>

bool text_is_utf8(const char *text)
{
    uint32_t code;

    for (size_t left = strlen(text), length; left > 0; left -= length, text += length) {
        length = utf8_decode(text, left, &code);
        if (length == 0)
            return false;
    }
    return true;
}

/* Whether all that is left is the start of a longer character. */
static bool is_cut_short(const unsigned char *bytes, size_t left)
{
    const size_t whole = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;

    for (size_t index = 1; index < left; index++) {
        if ((bytes[index] & 0xc0) != 0x80)
            return false;
    }
    return bytes[0] >= 0xc2 && bytes[0] <= 0xf4 && left < whole;
}

struct prose prose_of(const char *text)
{
    struct prose prose = {""};
    const size_t size = strnlen(text, sizeof prose.text - 1);
    uint32_t code;

    for (size_t at = 0; at < size;) {
        const size_t length = utf8_decode(&text[at], size - at, &code);

        if (length == 0 && is_cut_short((const unsigned char *)&text[at], size - at))
            break;
        if (length == 0)
            prose.text[at++] = '?';
        memcpy(&prose.text[at], &text[at], length);
        at += length;
    }
    return prose;
}

/* NULL if memory ran out, which is then the call's result. */
static const char *text_argument(sqlite3_context *call, sqlite3_value *value)
{
    const char *const text = (const char *)sqlite3_value_text(value);

    if (text == NULL)
        sqlite3_result_error_nomem(call);
    return text;
}

static void is_utf8(sqlite3_context *call, int count, sqlite3_value **arguments)
{
    const char *const text = text_argument(call, arguments[0]);

    (void)count;
    if (text != NULL)
        sqlite3_result_int(call, text_is_utf8(text));
}

static void as_prose(sqlite3_context *call, int count, sqlite3_value **arguments)
{
    const char *const text = text_argument(call, arguments[0]);

    (void)count;
    if (text != NULL) /* NOLINTNEXTLINE(performance-no-int-to-ptr): it is SQLite's constant. */
        sqlite3_result_text(call, prose_of(text).text, -1, SQLITE_TRANSIENT);
}

void text_teach_functions(struct db *db)
{
    sql_define(db, "is_utf8", 1, is_utf8);
    sql_define(db, "as_prose", 1, as_prose);
}
