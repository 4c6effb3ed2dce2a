/*
 * Numbers as people read them, in ASCII. Each comes back by value, to be used within the same
 * expression: printf("%s", human_count(n).text). NaN gives "-".
 */
#ifndef REPORT_WRITE_HUMAN_H
#define REPORT_WRITE_HUMAN_H

#include <stdint.h>

#define SECONDS_PER_YEAR (365.25 * 86400)

struct human {
    char text[48];
};

struct human human_count(uint64_t count);   /* 1,234,567 */
struct human human_number(double number);   /* 0.0012, 3.4e-07, 117, 5.6 million */
struct human human_percent(double share);   /* 54%, 0.31%, 84.5% */
struct human human_seconds(double seconds); /* 100 ms, 4.6 hours, 26 million years */
struct human human_bytes(double bytes);     /* 1.5 MiB */
struct human human_date(int64_t unix_ms);   /* 2024-12-31 23:59:59, local time */
struct human iso_date(int64_t unix_ms);     /* 2024-12-31T23:59:59.123Z */

/* "s" unless there is one. */
const char *plural(uint64_t count);

#endif
