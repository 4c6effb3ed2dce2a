#include "report/import/delimited.h"

#include "report/write/escape.h"

#include <string.h>

struct encoding {
    const char *mark; /* one unit long */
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
    /* With no mark, UTF-16 shows in the high bytes of its digits. */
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

/* Names and numbers are ASCII, so the rest need only stay out of the way. 0 drops a character. */
static char plain_form(uint32_t code)
{
    if (code > 0xff00 && code < 0xff5f) /* full-width forms */
        return (char)(code - 0xff00 + ' ');
    switch (code) {
    case 0x1a:   /* the end of a DOS file */
    case 0x200b: /* a space of no width */
    case 0xfeff: /* a byte-order mark, which `cat` leaves in mid-file too */
        return 0;
    case 0xa0:
    case 0x2007:
    case 0x2009:
    case 0x202f:
    case 0x3000:
        return ' ';
    case 0x2019:
        return '\'';
    case 0x201c:
    case 0x201d:
        return '"';
    case 0x2212:
        return '-';
    default:
        return (char)(code < 0x80 ? code : '?');
    }
}

const char *delimited_decode(const unsigned char *bytes, size_t size, char *text)
{
    const struct encoding encoding = detect_encoding(bytes, size);
    uint32_t previous = 0;

    if (size >= 4 && (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\xd0\xcf\x11\xe0", 4) == 0))
        return "it is a workbook or an archive; save the sheet as CSV";
    if (size >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0)
        return "it is compressed; pipe it through zcat to --counts -";
    if (size >= 15 && memcmp(bytes, "SQLite format 3", 15) == 0)
        return "it is a database; name it with --db";
    for (size_t used = 0; used < size;) {
        size_t length = encoding.unit;

        if (size - used < length)
            return "it ends in the middle of a character";

        uint32_t code = unit_at(bytes + used, encoding);

        /* A byte that is not UTF-8 stands for itself, as in Latin-1. */
        if (encoding.unit == 1)
            length = utf8_decode((const char *)bytes + used, size - used, &code);
        used += length > 0 ? length : 1;
        if (code == 0)
            return "it holds a zero byte";
        if (code == '\r')
            *text++ = '\n';
        else if (plain_form(code) && !(code == '\n' && previous == '\r'))
            *text++ = plain_form(code);
        previous = code;
    }
    *text = '\0';
    return NULL;
}

static bool is_blank(char character)
{
    return character == ' ' || character == '\t';
}

static bool separates(const struct cursor *cursor, char character)
{
    return cursor->separator == ' ' ? is_blank(character) : character == cursor->separator;
}

static void skip_padding(struct cursor *cursor)
{
    while (is_blank(*cursor->at) && (*cursor->at != '\t' || cursor->separator != '\t'))
        cursor->at++;
}

static struct field trimmed(const char *start, const char *end)
{
    while (start < end && (is_blank(*start) || *start == '\n'))
        start++;
    while (end > start && (is_blank(end[-1]) || end[-1] == '\n'))
        end--;
    return (struct field){start, (size_t)(end - start)};
}

/* Moves from an opening quote to just past the closing one. False if there is none. */
static bool skip_quoted(struct cursor *cursor)
{
    for (cursor->at++; *cursor->at; cursor->at++) {
        cursor->line += *cursor->at == '\n';
        if (*cursor->at == '"' && *++cursor->at != '"')
            return true;
    }
    return false;
}

enum field_end delimited_field(struct cursor *cursor, struct field *field)
{
    skip_padding(cursor);

    const char *const start = cursor->at;
    const uint32_t first_line = cursor->line;

    if (*start == '"' && !skip_quoted(cursor))
        return ENDS_IN_OPEN_QUOTE;

    const char *const after_quote = cursor->at;

    while (*cursor->at && *cursor->at != '\n' && !separates(cursor, *cursor->at))
        cursor->at++;
    *field = trimmed(start, cursor->at);
    if (*start == '"' && field->text + field->length == after_quote)
        *field = trimmed(start + 1, after_quote - 1);
    else if (cursor->line != first_line) /* it ran into another row's opening quote */
        return ENDS_IN_OPEN_QUOTE;
    if (cursor->separator == ' ')
        skip_padding(cursor);
    if (*cursor->at == '\0')
        return ENDS_ROW;
    if (*cursor->at == '\n') {
        cursor->at++;
        cursor->line++;
        return ENDS_ROW;
    }
    cursor->at += cursor->separator != ' ';
    return ENDS_FIELD;
}

static const char digit_set[] = "0123456789";

/* How many groups of three, each after `mark`, follow a first group at the start of the text. */
static size_t groups_after(const char *text, char mark)
{
    const size_t lead = strspn(text, digit_set);
    size_t groups = 0;

    if (lead == 0 || lead > 3 || *text == '0')
        return 0;
    for (text += lead; *text == mark && strspn(text + 1, digit_set) == 3; text += 4)
        groups++;
    return groups;
}

/* Takes the separators of thousands out. False where one could as well be a decimal mark. */
static bool ungroup(char *text, char separator)
{
    char *const first = text + strspn(text, digit_set);
    const char mark = *first;
    const size_t groups = mark && strchr(",. '_", mark) ? groups_after(text, mark) : 0;
    const char next = first[4 * groups];

    if (groups == 0 || ((mark == '.' || mark == ',') && (next == 'e' || next == 'E')))
        return true;
    /* Where commas separate the fields, decimals take a point. */
    if (groups == 1 && next == '\0' && (mark == '.' || (mark == ',' && separator != ',')))
        return false;
    if (next == mark)
        return true;
    for (size_t group = 0; group < groups; group++)
        memmove(first + 3 * group, first + 3 * group + 1, strlen(first + 3 * group));
    return true;
}

/* Digits with a decimal mark and an exponent, exactly. */
static const char *read_decimal(const char *text, uint64_t *count)
{
    const size_t whole = strspn(text, digit_set);
    const bool marked = text[whole] == '.' || text[whole] == ',';
    const size_t digits = whole + (marked ? strspn(text + whole + 1, digit_set) : 0);
    const char *rest = text + digits + marked;
    int64_t point = (int64_t)whole;

    if (*rest == 'e' || *rest == 'E') {
        const bool negative = rest[1] == '-';
        const char *const exponent = rest + 1 + (negative || rest[1] == '+');
        int64_t power = 0;

        for (size_t index = 0; index < 3 && exponent[index] >= '0' && exponent[index] <= '9';
             index++) {
            power = 10 * power + (exponent[index] - '0');
            rest = exponent + index + 1;
        }
        point += negative ? -power : power;
    }
    if (digits == 0 || *rest)
        return "is not a number";
    *count = 0;
    for (size_t index = 0; index < digits || (int64_t)index < point; index++) {
        const int digit = index < digits ? text[index + (index >= whole)] - '0' : 0;

        if ((int64_t)index < point)
            *count = 10 * *count + (uint64_t)digit;
        else if (digit != 0)
            return "is not a whole number";
        if (*count > MAX_COUNT)
            return "is above the limit of 10^15";
    }
    return NULL;
}

const char *delimited_count(struct field field, char separator, uint64_t *count)
{
    char text[64] = "";

    if (field.length >= sizeof text)
        return "is too long for a number";
    memcpy(text, field.text, field.length);

    char *const digits = text + (*text == '+' || *text == '-');

    if (!ungroup(digits, separator))
        return "is ambiguous: the mark may set off thousands or decimals; write digits only";

    const char *const fault = read_decimal(digits, count);

    return !fault && *text == '-' && *count > 0 ? "is negative" : fault;
}
