/* Benchmarks, on their own and as a report's appendix. See report/report.h for the rules. */
#ifndef REPORT_BENCH_BENCH_H
#define REPORT_BENCH_BENCH_H

#include "record/bench.h"
#include "report/report.h"
#include "report/write/phrase.h"

/* Only the report's colour, unicode and columns are read. */
void bench_text(FILE *out, const struct report *looks, const struct benchmarks *benchmarks);
void bench_html(FILE *out, const struct benchmarks *benchmarks);
/* For each comparison, throughput against threads, and the footprint on a logarithmic scale. */
void bench_svg(FILE *out, const struct benchmarks *benchmarks);
void bench_json(FILE *out, const struct benchmarks *benchmarks);
void bench_csv(FILE *out, const struct benchmarks *benchmarks);

struct report_appendix bench_appendix(const struct benchmarks *benchmarks);

/* An array with an object for each measurement. */
void bench_json_results(struct json *json, const char *key, const struct benchmarks *benchmarks);

/* "kcas, k = 2, size 2^14" */
struct phrase describe_setting(const struct experiment *experiment);
/* "hp", or descriptors and then nodes, as `list` has them: "reuse/debra". */
struct phrase describe_variant(const struct experiment *experiment);
/* When, where and for how long. */
struct phrase describe_run(const struct comparison *comparison);
bool starts_run(const struct benchmarks *benchmarks, size_t index);

#endif
