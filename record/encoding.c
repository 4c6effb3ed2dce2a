#include "record/encoding.h"

#include <stdbool.h>
#include <string.h>

enum { HIGH_SURROGATE = 0xd800, LOW_SURROGATE = 0xdc00, REPLACEMENT = 0xfffd };

struct encoding {
    const char *mark; /* the byte-order mark, which is one unit long */
    size_t unit;      /* in bytes */
    bool big_endian;
};

static struct encoding detect_encoding(const unsigned char *bytes, size_t size)
{
    static const struct encoding marked[] = {
        {"\xff\xfe\0\0", 4, false},
        {"\0\0\xfe\xff", 4, true},
        {"\xff\xfe", 2, false},
        {"\xfe\xff", 2, true},
    };
    size_t zeros[2] = {0};

    for (size_t index = 0; index < sizeof marked / sizeof *marked; index++) {
        if (size >= marked[index].unit &&
            memcmp(bytes, marked[index].mark, marked[index].unit) == 0)
            return marked[index];
    }
    /* UTF-16 without a mark is recognized by the zero high bytes of its ASCII characters. */
    for (size_t index = 0; index < size; index++)
        zeros[index % 2] += bytes[index] == 0;
    return (struct encoding){NULL, zeros[0] + zeros[1] > size / 4 ? 2 : 1, zeros[0] > zeros[1]};
}

static uint32_t unit_at(const unsigned char *bytes, struct encoding encoding)
{
    uint32_t unit = 0;

    for (size_t index = 0; index < encoding.unit; index++)
        unit = unit << 8 | bytes[encoding.big_endian ? index : encoding.unit - 1 - index];
    return unit;
}

size_t utf8_decode(const char *text, size_t size, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *const bytes = (const unsigned char *)text;
    const size_t length = 2U + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    uint32_t decoded = bytes[0] & (0x7fU >> length);

    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8 || length > size)
        return 0;
    for (size_t index = 1; index < length; index++) {
        if ((bytes[index] & 0xc0) != 0x80)
            return 0;
        decoded = decoded << 6 | (bytes[index] & 0x3fU);
    }
    if (decoded < least[length] || decoded > 0x10ffff || (decoded >= 0xd800 && decoded <= 0xdfff))
        return 0;
    *code = decoded;
    return length;
}

static size_t utf8_encode(uint32_t code, char *text)
{
    const size_t length = 1U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

    for (size_t index = length - 1; index > 0; index--, code >>= 6)
        text[index] = (char)(0x80 | (code & 0x3f));
    text[0] = (char)(length == 1 ? code : (0xf00U >> length) | code);
    return length;
}

/* Reads one character from at least one whole unit, and returns its length in bytes. */
static size_t read_character(const unsigned char *bytes, size_t size, struct encoding encoding,
                             uint32_t *code)
{
    if (encoding.unit == 1) {
        const size_t length = utf8_decode((const char *)bytes, size, code);

        /* A byte that is not UTF-8 stands for itself, as in Latin-1. */
        return length > 0 ? length : 1;
    }
    *code = unit_at(bytes, encoding);
    if (encoding.unit == 2 && size >= 4 && (*code & ~0x3ffU) == HIGH_SURROGATE) {
        const uint32_t low = unit_at(bytes + 2, encoding);

        if ((low & ~0x3ffU) == LOW_SURROGATE) {
            *code = 0x10000 + ((*code - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
            return 4;
        }
    }
    if (*code > 0x10ffff || (*code & ~0x7ffU) == HIGH_SURROGATE)
        *code = REPLACEMENT;
    return encoding.unit;
}

/* The ASCII character that `code` looks like, if there is one; 0 if it is invisible. */
static uint32_t plain_form(uint32_t code)
{
    if (code > 0xff00 && code < 0xff5f) /* full-width forms */
        return code - 0xff00 + ' ';
    if (code >= 0x2000 && code <= 0x200a) /* spaces of various widths */
        return ' ';
    switch (code) {
    case 0x1a:   /* the end of a DOS file */
    case 0xad:   /* a soft hyphen */
    case 0x200b: /* a space of no width */
    case 0x200e: /* the two marks of writing direction */
    case 0x200f:
    case 0x2060: /* a word joiner */
    case 0xfeff: /* a byte-order mark, which `cat` leaves in mid-file too */
        return 0;
    case '\r':
    case 0x2028:
        return '\n';
    case 0xa0:
    case 0x202f:
    case 0x3000:
        return ' ';
    case 0x2018:
    case 0x2019:
        return '\'';
    case 0x201c:
    case 0x201d:
        return '"';
    case 0x2011:
    case 0x2212:
        return '-';
    default:
        return code;
    }
}

const char *decode_text(const void *bytes, size_t size, char *text)
{
    const unsigned char *const input = bytes;
    const struct encoding encoding = detect_encoding(input, size);
    uint32_t previous = 0;

    *text = '\0';
    for (size_t used = 0; used < size;) {
        uint32_t code;

        if (size - used < encoding.unit)
            return "it ends in the middle of a character";
        used += read_character(input + used, size - used, encoding, &code);
        if (code == 0)
            return "it holds a zero byte";
        if (plain_form(code) && !(code == '\n' && previous == '\r'))
            text += utf8_encode(plain_form(code), text);
        *text = '\0';
        previous = code;
    }
    return NULL;
}
