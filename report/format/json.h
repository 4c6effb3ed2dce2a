/* What the two halves of the JSON document share. */
#ifndef REPORT_FORMAT_JSON_H
#define REPORT_FORMAT_JSON_H

#include "report/analysis.h"
#include "report/write/json.h"

/* A time goes under NAME_seconds, or under NAME_operations if simulated; the other is null. */
void json_length(struct json *json, const struct analysis *analysis, const char *name,
                 double length);

/* Adds an experiment's census, its counters and the advice to its object. */
void json_census(struct json *json, const struct analysis *analysis, const struct report *report);

#endif
