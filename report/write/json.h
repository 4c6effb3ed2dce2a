/*
 * Writes strict, indented JSON. Start from `struct json json = {.out = stream};`. A key is NULL for
 * the document itself and inside an array. Closing the document ends its line.
 */
#ifndef REPORT_WRITE_JSON_H
#define REPORT_WRITE_JSON_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct json {
    FILE *out;
    uint32_t depth;
    uint32_t row_depth; /* from this depth on, everything stays on one line; 0 for none */
    bool has_members;
};

void json_begin_object(struct json *json, const char *key);
/* An object that stays on one line. */
void json_begin_row(struct json *json, const char *key);
void json_end_object(struct json *json);
void json_begin_array(struct json *json, const char *key);
void json_end_array(struct json *json);

/* A NULL string gives null. */
void json_string(struct json *json, const char *key, const char *value);
/* NaN and the infinities give null. */
void json_number(struct json *json, const char *key, double value);
void json_uint(struct json *json, const char *key, uint64_t value);
void json_int(struct json *json, const char *key, int64_t value);
void json_bool(struct json *json, const char *key, bool value);
void json_null(struct json *json, const char *key);

/* These give null for an empty string, for a value that does not exist, and for 0. */
void json_text(struct json *json, const char *key, const char *text);
void json_uint_if(struct json *json, const char *key, bool exists, uint64_t value);
void json_nonzero(struct json *json, const char *key, uint64_t value);

#endif
