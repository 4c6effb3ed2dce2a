#include "cli/args/values.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Longest first, for format_time(). */
static const struct {
    const char *name;
    uint64_t nanoseconds;
} units[] = {
    {"y", NS_PER_YEAR},
    {"w", NS_PER_SECOND * 604800},
    {"d", NS_PER_SECOND * 86400},
    {"h", NS_PER_SECOND * 3600},
    {"m", NS_PER_SECOND * 60},
    {"min", NS_PER_SECOND * 60},
    {"s", NS_PER_SECOND},
    {"ms", NS_PER_MS},
    {"us", 1000},
    {"ns", 1},
};

enum { UNIT_COUNT = sizeof units / sizeof units[0], MAX_EXPONENT = 99 };

/* digits * 10^exponent */
struct decimal {
    uint64_t digits;
    int exponent;
};

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* Each read_ function moves the cursor past what it has read. */
static bool read_word(const char **cursor, const char *word)
{
    const size_t length = strlen(word);

    if (strncasecmp(*cursor, word, length) != 0)
        return false;
    *cursor += length;
    return true;
}

/* Appends one or more digits to the number. */
static bool read_digits(const char **cursor, uint64_t *number)
{
    if (!is_digit(**cursor))
        return false;
    for (; is_digit(**cursor); ++*cursor) {
        if (__builtin_mul_overflow(*number, 10, number) ||
            __builtin_add_overflow(*number, **cursor - '0', number))
            return false;
    }
    return true;
}

static bool read_exponent(const char **cursor, int *exponent)
{
    uint64_t digits = 0;

    if (!read_digits(cursor, &digits) || digits > MAX_EXPONENT)
        return false;
    *exponent = (int)digits;
    return true;
}

static bool read_decimal(const char **cursor, struct decimal *decimal)
{
    *decimal = (struct decimal){0};
    if (!read_digits(cursor, &decimal->digits))
        return false;
    /* Two dots belong to a range. */
    if ((*cursor)[0] == '.' && is_digit((*cursor)[1])) {
        const char *const fraction = ++*cursor;

        if (!read_digits(cursor, &decimal->digits))
            return false;
        decimal->exponent = -(int)(*cursor - fraction);
    }
    if (read_word(cursor, "e")) {
        const bool negative = !read_word(cursor, "+") && read_word(cursor, "-");
        int exponent;

        if (!read_exponent(cursor, &exponent))
            return false;
        decimal->exponent += negative ? -exponent : exponent;
    }
    return true;
}

static bool scale(uint64_t *number, uint64_t base, int exponent)
{
    for (; exponent > 0; exponent--) {
        if (__builtin_mul_overflow(*number, base, number))
            return false;
    }
    return true;
}

static bool read_number(const char **cursor, uint64_t *number)
{
    struct decimal decimal;

    if (!read_decimal(cursor, &decimal))
        return false;
    if (decimal.exponent == 0 && read_word(cursor, "^")) {
        int exponent;

        *number = 1;
        return read_exponent(cursor, &exponent) && scale(number, decimal.digits, exponent);
    }
    for (; decimal.exponent < 0; decimal.exponent++) {
        if (decimal.digits % 10 != 0)
            return false;
        decimal.digits /= 10;
    }
    *number = decimal.digits;
    return scale(number, 10, decimal.exponent);
}

bool parse_number(const char *text, uint64_t *number)
{
    return read_number(&text, number) && *text == '\0';
}

bool parse_percent(const char *text, uint64_t *percent)
{
    return read_number(&text, percent) && (*text == '\0' || strcmp(text, "%") == 0);
}

bool list_add(struct list *list, uint32_t item)
{
    for (size_t index = 0; index < list->count; index++) {
        if (list->items[index] == item)
            return true;
    }
    if (list->count == MAX_LIST_ITEMS)
        return false;
    list->items[list->count++] = item;
    return true;
}

bool parse_list(const char *text, uint32_t min, uint32_t max, struct list *list)
{
    list->count = 0;
    do {
        uint64_t first;

        text += strspn(text, " ");
        if (!read_number(&text, &first))
            return false;

        uint64_t last = first;

        if (read_word(&text, "..") && !read_number(&text, &last))
            return false;
        if (first < min || first > last || last > max)
            return false;
        for (uint64_t item = first; item <= last; item++) {
            if (!list_add(list, (uint32_t)item))
                return false;
        }
    } while (read_word(&text, ","));
    return *text == '\0';
}

bool parse_time(const char *text, double *nanoseconds)
{
    struct decimal decimal;

    if (!read_decimal(&text, &decimal))
        return false;
    for (size_t unit = 0; unit < UNIT_COUNT; unit++) {
        if (strcasecmp(text, units[unit].name) == 0) {
            *nanoseconds = round((double)decimal.digits * (double)units[unit].nanoseconds *
                                 pow(10, decimal.exponent));
            return true;
        }
    }
    return false;
}

bool parse_shard(const char *text, uint32_t *index, uint32_t *count)
{
    uint64_t share = 0;
    uint64_t shares = 0;

    if (!read_digits(&text, &share) || !read_word(&text, "/") || !read_digits(&text, &shares))
        return false;
    *index = (uint32_t)share;
    *count = (uint32_t)shares;
    return *text == '\0' && share < shares && shares <= UINT32_MAX;
}

void format_time(char *text, size_t size, uint64_t nanoseconds)
{
    size_t unit = 0;

    while (nanoseconds % units[unit].nanoseconds != 0)
        unit++;
    snprintf(text, size, "%" PRIu64 "%s", nanoseconds / units[unit].nanoseconds, units[unit].name);
}
