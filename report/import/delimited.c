#include "report/import/delimited.h"

#include "record/encoding.h"

#include <string.h>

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
        if (cursor->last_line > 0 && cursor->line > cursor->last_line)
            return false;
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

void delimited_skip_line(struct cursor *cursor)
{
    cursor->at += strcspn(cursor->at, "\n");
    cursor->at += *cursor->at == '\n';
    cursor->line++;
}

static uint32_t lower_case(uint32_t code)
{
    /* Changing case in Turkish gives a dotted I or a dotless i, in Unicode or in Windows-1254. */
    if (code == 0x130 || code == 0x131 || code == 0xdd || code == 0xfd)
        return 'i';
    return code >= 'A' && code <= 'Z' ? code - 'A' + 'a' : code;
}

bool field_spells(struct field field, const char *word)
{
    size_t used = 0;

    for (; *word && used < field.length; word++) {
        uint32_t code;

        used += utf8_decode(field.text + used, field.length - used, &code);
        if (lower_case(code) != (unsigned char)*word && !(code == ' ' && *word == '_'))
            return false;
    }
    return *word == '\0' && used == field.length;
}

bool fields_match(struct field one, struct field other)
{
    if (one.length != other.length)
        return false;
    for (size_t index = 0; index < one.length; index++) {
        const uint32_t left = (unsigned char)one.text[index];
        const uint32_t right = (unsigned char)other.text[index];

        if (left != right &&
            (left >= 0x80 || right >= 0x80 || lower_case(left) != lower_case(right)))
            return false;
    }
    return true;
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
