/* The values that flags take. Each parser reads the whole text, in any locale, or returns false. */
#ifndef CLI_ARGS_VALUES_H
#define CLI_ARGS_VALUES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_LIST_ITEMS = 1024 };

#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_SECOND UINT64_C(1000000000)
#define NS_PER_YEAR (NS_PER_SECOND * 31557600) /* 365.25 days */

struct list {
    size_t count;
    uint32_t items[MAX_LIST_ITEMS];
};

/* 100000, 1e5, 2.5e6 or 2^20: exact, whole and within 64 bits. */
bool parse_number(const char *text, uint64_t *number);

/* The same, with or without a % after it. */
bool parse_percent(const char *text, uint64_t *percent);

/* Numbers and rising ranges, all from min to max: 4,8,12..16. */
bool parse_list(const char *text, uint32_t min, uint32_t max, struct list *list);

/* A number and a unit: ns, us, ms, s, m, h, d, w or y. */
bool parse_time(const char *text, double *nanoseconds);

/* I/N, with I below N. */
bool parse_shard(const char *text, uint32_t *index, uint32_t *count);

/* Appends an item unless it is there already. False if the list is full. */
bool list_add(struct list *list, uint32_t item);

/* A time as parse_time() reads it, in the largest unit that divides it. */
void format_time(char *text, size_t size, uint64_t nanoseconds);

#endif
