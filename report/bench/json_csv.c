/* Benchmarks as JSON and CSV, with the same fields. Add to the names, but never change one. */
#include "report/bench/bench.h"
#include "report/write/escape.h"
#include "report/write/human.h"
#include "report/write/json.h"

#include <math.h>

enum { DOCUMENT_FORMAT = 1 };

/* A text, or else a number. An empty text and NaN are values that do not exist. */
struct field {
    const char *name;
    const char *text;
    double number;
};

typedef void field_writer(void *context, const struct field *field, bool is_first);

static void each_field(const struct comparison *comparison, const struct measurement *measurement,
                       field_writer *write, void *context)
{
    const struct experiment *const experiment = &measurement->experiment;
    const struct human started = iso_date(comparison->started_ms);
    const struct field fields[] = {
        {"workload", experiment->workload, 0},
        {"descriptors", experiment->descriptors, 0},
        {"nodes", experiment->nodes, 0},
        {"k", NULL, experiment->k > 0 ? (double)experiment->k : NAN},
        {"size", NULL, (double)experiment->size},
        {"updates", NULL, experiment->updates >= 0 ? (double)experiment->updates : NAN},
        {"threads", NULL, experiment->threads},
        {"ops_per_second", NULL, measured_median(measurement, METRIC_THROUGHPUT)},
        {"descriptor_bytes", NULL, round(measured_median(measurement, METRIC_FOOTPRINT))},
        {"ops_per_second_min", NULL, measured_least(measurement, METRIC_THROUGHPUT)},
        {"ops_per_second_max", NULL, measured_most(measurement, METRIC_THROUGHPUT)},
        {"ratio_to_reuse", NULL,
         measured_against(comparison, measurement, "reuse", METRIC_THROUGHPUT)},
        {"ratio_to_floor", NULL, share_of_floor(comparison, measurement)},
        {"footprint_ratio_to_reuse", NULL,
         measured_against(comparison, measurement, "reuse", METRIC_FOOTPRINT)},
        {"helped_share", NULL, measured_median(measurement, METRIC_HELPED)},
        {"cycles_per_op", NULL, measured_median(measurement, METRIC_CYCLES)},
        {"cache_misses_per_op", NULL, measured_median(measurement, METRIC_CACHE_MISSES)},
        {"trials", NULL, (double)(measurement->counts[METRIC_THROUGHPUT] + measurement->failures)},
        {"failures", NULL, (double)measurement->failures},
        {"errors", NULL, (double)measurement->errors},
        {"trial_seconds", NULL, (double)experiment->duration_ns / 1e9},
        {"bits", NULL, measurement->bits != NO_BITS ? (double)measurement->bits : NAN},
        {"build", experiment->build, 0},
        {"path", experiment->path, 0},
        {"started", started.text, 0},
        {"host", comparison->host.name, 0},
        {"cpu", comparison->host.cpu, 0},
        {"cores", NULL, comparison->host.cores},
        {"allocator", comparison->host.allocator, 0},
        {"method", NULL, experiment->method},
    };

    for (size_t index = 0; index < sizeof fields / sizeof *fields; index++)
        write(context, &fields[index], index == 0);
}

static bool is_whole(double number)
{
    return number >= 0 && number < 1e15 && number == floor(number);
}

static void put_json_field(void *json, const struct field *field, bool is_first)
{
    (void)is_first;
    if (field->text)
        json_string(json, field->name, *field->text ? field->text : NULL);
    else if (is_whole(field->number))
        json_uint(json, field->name, (uint64_t)field->number);
    else
        json_number(json, field->name, field->number);
}

void bench_json_results(struct json *json, const char *key, const struct benchmarks *benchmarks)
{
    json_begin_array(json, key);
    for (size_t index = 0; index < benchmarks->count; index++) {
        const struct comparison *const comparison = &benchmarks->comparisons[index];

        for (size_t each = 0; each < comparison->count; each++) {
            json_begin_row(json, NULL);
            each_field(comparison, &comparison->measurements[each], put_json_field, json);
            json_end_object(json);
        }
    }
    json_end_array(json);
}

void bench_json(FILE *out, const struct benchmarks *benchmarks)
{
    struct json json = {.out = out};

    json_begin_object(&json, NULL);
    json_uint(&json, "format", DOCUMENT_FORMAT);
    bench_json_results(&json, "results", benchmarks);
    json_end_object(&json);
}

static void put_csv_name(void *out, const struct field *field, bool is_first)
{
    fprintf(out, "%s%s", is_first ? "" : ",", field->name);
}

static void put_csv_value(void *out, const struct field *field, bool is_first)
{
    fputs(is_first ? "" : ",", out);
    if (field->text)
        put_csv_field(out, field->text);
    else if (isfinite(field->number))
        fprintf(out, is_whole(field->number) ? "%.0f" : "%.9g", field->number);
}

void bench_csv(FILE *out, const struct benchmarks *benchmarks)
{
    for (size_t index = 0; index < benchmarks->count; index++) {
        const struct comparison *const comparison = &benchmarks->comparisons[index];

        if (index == 0) {
            each_field(comparison, comparison->measurements, put_csv_name, out);
            fputc('\n', out);
        }
        for (size_t each = 0; each < comparison->count; each++) {
            each_field(comparison, &comparison->measurements[each], put_csv_value, out);
            fputc('\n', out);
        }
    }
}
