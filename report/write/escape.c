#include "report/write/escape.h"

#include "record/encoding.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define REPLACEMENT "\xef\xbf\xbd"

struct character {
    const char *bytes;
    size_t length;
    uint32_t code;
    bool valid; /* if not, it is one byte */
};

/* Takes the next character off a string that is not empty. */
static struct character take(const char **text)
{
    struct character taken = {.bytes = *text};
    const size_t length = utf8_decode(*text, strnlen(*text, 4), &taken.code);

    taken.valid = length > 0;
    taken.length = taken.valid ? length : 1;
    *text += taken.length;
    return taken;
}

/* Controls move the cursor, and direction overrides reorder what follows them. */
static bool is_printable(struct character character)
{
    const uint32_t code = character.code;

    return character.valid && code >= 0x20 && (code < 0x7f || code > 0x9f) &&
           (code < 0x2028 || code > 0x202e) && (code < 0x2066 || code > 0x2069) && code != 0xfffe &&
           code != 0xffff;
}

static void put_bytes(FILE *out, struct character character)
{
    fwrite(character.bytes, 1, character.length, out);
}

static void put_visibly(FILE *out, struct character character)
{
    if (is_printable(character)) {
        put_bytes(out, character);
    } else if (character.code == '\n') {
        fputs("\\n", out);
    } else if (character.code == '\t') {
        fputs("\\t", out);
    } else {
        for (size_t index = 0; index < character.length; index++)
            fprintf(out, "\\x%02x", (unsigned char)character.bytes[index]);
    }
}

void put_markup(FILE *out, const char *text)
{
    static const char *const entities[] = {
        ['\t'] = "&#9;", ['\n'] = "&#10;", ['\r'] = "&#13;", ['"'] = "&quot;",
        ['&'] = "&amp;", ['\''] = "&#39;", ['<'] = "&lt;",   ['>'] = "&gt;",
    };

    while (*text) {
        const struct character character = take(&text);

        if (character.code < sizeof entities / sizeof *entities && entities[character.code])
            fputs(entities[character.code], out);
        else if (is_printable(character))
            put_bytes(out, character);
        else
            fputs(REPLACEMENT, out);
    }
}

void put_json_string(FILE *out, const char *text)
{
    fputc('"', out);
    while (*text) {
        const struct character character = take(&text);

        if (!character.valid)
            fputs(REPLACEMENT, out);
        else if (character.code == '"' || character.code == '\\')
            fprintf(out, "\\%c", *character.bytes);
        else if (is_printable(character))
            put_bytes(out, character);
        else
            fprintf(out, "\\u%04x", character.code);
    }
    fputc('"', out);
}

void put_csv_field(FILE *out, const char *text)
{
    const char first = text[strspn(text, " \t\r\n")];
    const bool formula = first && strchr("=+-@", first);
    const bool quoted = formula || strpbrk(text, "\",;\t\r\n");

    if (quoted)
        fputs(formula ? "\"'" : "\"", out);
    while (*text) {
        const struct character character = take(&text);

        if (character.code == '"')
            fputs("\"\"", out);
        else if (is_printable(character) || character.code == '\n' || character.code == '\t')
            put_bytes(out, character);
        else
            fputs(REPLACEMENT, out);
    }
    if (quoted)
        fputc('"', out);
}

void put_terminal(FILE *out, const char *text)
{
    while (*text)
        put_visibly(out, take(&text));
}

static bool all_printable(const char *text)
{
    while (*text) {
        if (!is_printable(take(&text)))
            return false;
    }
    return true;
}

void put_shell_word(FILE *out, const char *text)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./,:@";

    if (*text && !text[strspn(text, plain)]) {
        fputs(text, out);
        return;
    }

    /* Only $'...' can spell a control character. */
    const bool spelled = !all_printable(text);

    fputs(spelled ? "$'" : "'", out);
    while (*text) {
        const struct character character = take(&text);

        if (character.code == '\'')
            fputs(spelled ? "\\'" : "'\\''", out);
        else if (character.code == '\\' && spelled)
            fputs("\\\\", out);
        else
            put_visibly(out, character);
    }
    fputc('\'', out);
}
