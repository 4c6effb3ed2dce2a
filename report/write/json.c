#include "report/write/json.h"

#include "report/write/escape.h"

#include <inttypes.h>
#include <math.h>

static void new_line(const struct json *json)
{
    fprintf(json->out, "\n%*s", (int)(2 * json->depth), "");
}

static void begin_member(struct json *json, const char *key)
{
    if (json->has_members)
        fputs(json->row_depth ? ", " : ",", json->out);
    if (json->depth > 0 && !json->row_depth)
        new_line(json);
    if (key) {
        put_json_string(json->out, key);
        fputs(": ", json->out);
    }
    json->has_members = true;
}

static void open_bracket(struct json *json, const char *key, char bracket)
{
    begin_member(json, key);
    fputc(bracket, json->out);
    json->depth++;
    json->has_members = false;
}

static void close_bracket(struct json *json, char bracket)
{
    json->depth--;
    if (json->has_members && !json->row_depth)
        new_line(json);
    if (json->depth < json->row_depth)
        json->row_depth = 0;
    fputc(bracket, json->out);
    json->has_members = json->depth > 0;
    if (json->depth == 0)
        fputc('\n', json->out);
}

void json_begin_object(struct json *json, const char *key)
{
    open_bracket(json, key, '{');
}

void json_begin_row(struct json *json, const char *key)
{
    open_bracket(json, key, '{');
    if (!json->row_depth)
        json->row_depth = json->depth;
}

void json_end_object(struct json *json)
{
    close_bracket(json, '}');
}

void json_begin_array(struct json *json, const char *key)
{
    open_bracket(json, key, '[');
}

void json_end_array(struct json *json)
{
    close_bracket(json, ']');
}

void json_string(struct json *json, const char *key, const char *value)
{
    begin_member(json, key);
    if (value)
        put_json_string(json->out, value);
    else
        fputs("null", json->out);
}

void json_number(struct json *json, const char *key, double value)
{
    begin_member(json, key);
    if (isfinite(value))
        fprintf(json->out, "%.12g", value);
    else
        fputs("null", json->out);
}

void json_uint(struct json *json, const char *key, uint64_t value)
{
    begin_member(json, key);
    fprintf(json->out, "%" PRIu64, value);
}

void json_int(struct json *json, const char *key, int64_t value)
{
    begin_member(json, key);
    fprintf(json->out, "%" PRId64, value);
}

void json_bool(struct json *json, const char *key, bool value)
{
    begin_member(json, key);
    fputs(value ? "true" : "false", json->out);
}

void json_null(struct json *json, const char *key)
{
    json_string(json, key, NULL);
}

void json_text(struct json *json, const char *key, const char *text)
{
    json_string(json, key, *text ? text : NULL);
}

void json_uint_if(struct json *json, const char *key, bool exists, uint64_t value)
{
    if (exists)
        json_uint(json, key, value);
    else
        json_null(json, key);
}

void json_nonzero(struct json *json, const char *key, uint64_t value)
{
    json_uint_if(json, key, value > 0, value);
}
