#include "report/write/human.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

struct unit {
    double size;
    const char *name;
    const char *name_of_one;
};

__attribute__((format(printf, 1, 2))) static struct human formatted(const char *format, ...)
{
    struct human result;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

struct human human_count(uint64_t count)
{
    const struct human digits = formatted("%" PRIu64, count);
    const size_t length = strlen(digits.text);
    struct human result = {{0}};
    size_t used = 0;

    for (size_t index = 0; index < length; index++) {
        if (index > 0 && (length - index) % 3 == 0)
            result.text[used++] = ',';
        result.text[used++] = digits.text[index];
    }
    return result;
}

static struct human below_a_million(double number)
{
    if (number >= 9.95) {
        /* An estimate has three digits at best. */
        const double unit = fmax(1, pow(10, floor(log10(number)) - 2));

        return human_count((uint64_t)(round(number / unit) * unit));
    }
    return formatted(number > 0 && number < 1e-3 ? "%.1e" : "%.2g", number);
}

struct human human_number(double number)
{
    static const char *const names[] = {"million", "billion", "trillion"};

    if (isnan(number))
        return formatted("-");
    if (number > 1e300)
        return formatted("over 1e+300");
    if (number < 999500)
        return below_a_million(number);

    double scaled = number / 1e6;

    for (size_t index = 0; index < sizeof names / sizeof *names; index++) {
        if (scaled < 999.5)
            return formatted("%s %s", below_a_million(scaled).text, names[index]);
        scaled /= 1000;
    }
    return formatted("%.1e", number);
}

struct human human_percent(double share)
{
    if (isnan(share))
        return formatted("-");
    /* A share just below 1 must not be rounded up to 100%. */
    if (share > 0.9995 && share < 1)
        return formatted(">99.9%%");
    return formatted(share < 0.0995 ? "%.2g%%" : "%.3g%%", 100 * share);
}

/* In the largest unit that fits. The table ends with a unit of no size. */
static struct human in_units(double amount, const struct unit *unit)
{
    if (isnan(amount))
        return formatted("-");
    while (unit[1].size > 0 && amount >= 0.9995 * unit[1].size)
        unit++;

    const struct human number = human_number(amount / unit->size);
    const bool one = unit->name_of_one && strcmp(number.text, "1") == 0;

    return formatted("%s %s", number.text, one ? unit->name_of_one : unit->name);
}

struct human human_seconds(double seconds)
{
    static const struct unit units[] = {
        {1e-9, "ns", NULL},     {1e-6, "us", NULL},
        {1e-3, "ms", NULL},     {1, "s", NULL},
        {60, "min", NULL},      {3600, "hours", "hour"},
        {86400, "days", "day"}, {SECONDS_PER_YEAR, "years", "year"},
        {0, NULL, NULL},
    };

    return seconds <= 0 ? formatted("0 s") : in_units(seconds, units);
}

struct human human_bytes(double bytes)
{
    static const struct unit units[] = {
        {1, "B", NULL},        {0x1p10, "KiB", NULL}, {0x1p20, "MiB", NULL},
        {0x1p30, "GiB", NULL}, {0x1p40, "TiB", NULL}, {0, NULL, NULL},
    };

    return in_units(bytes, units);
}

struct human human_date(int64_t unix_ms)
{
    const time_t seconds = unix_ms / 1000;
    struct human result;
    struct tm parts;

    if (!localtime_r(&seconds, &parts) ||
        !strftime(result.text, sizeof result.text, "%Y-%m-%d %H:%M:%S", &parts))
        return formatted("-");
    return result;
}

struct human iso_date(int64_t unix_ms)
{
    const time_t seconds = unix_ms / 1000;
    char whole[32];
    struct tm parts;

    if (unix_ms < 0 || !gmtime_r(&seconds, &parts) ||
        !strftime(whole, sizeof whole, "%Y-%m-%dT%H:%M:%S", &parts))
        return formatted("-");
    return formatted("%s.%03dZ", whole, (int)(unix_ms % 1000));
}

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
