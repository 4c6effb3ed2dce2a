#include "record/bench.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool same_comparison(const struct experiment *one, const struct experiment *other)
{
    return strcmp(one->workload, other->workload) == 0 && one->size == other->size &&
           one->k == other->k && one->updates == other->updates && one->method == other->method &&
           (one->path[0] == '\0') == (other->path[0] == '\0');
}

bool same_variant(const struct experiment *one, const struct experiment *other)
{
    return strcmp(one->descriptors, other->descriptors) == 0 &&
           strcmp(one->nodes, other->nodes) == 0 && strcmp(one->build, other->build) == 0;
}

static struct measurement *find_measurement(const struct comparison *comparison,
                                            const struct experiment *experiment)
{
    for (size_t index = 0; index < comparison->count; index++) {
        struct measurement *const measurement = &comparison->measurements[index];

        if (measurement->experiment.threads == experiment->threads &&
            same_variant(&measurement->experiment, experiment))
            return measurement;
    }
    return NULL;
}

static struct measurement *measurement_for(struct comparison *comparison,
                                           const struct experiment *experiment)
{
    struct measurement *const found = find_measurement(comparison, experiment);

    if (found)
        return found;

    struct measurement *const grown =
        reallocarray(comparison->measurements, comparison->count + 1, sizeof *grown);

    if (!grown)
        return NULL;
    comparison->measurements = grown;
    grown[comparison->count] = (struct measurement){.experiment = *experiment};
    return &grown[comparison->count++];
}

static struct measurement *place_for(struct benchmarks *benchmarks, const struct bench_trial *trial)
{
    for (size_t index = benchmarks->count; index-- > 0;) {
        struct comparison *const comparison = &benchmarks->comparisons[index];

        if (comparison->run == trial->run &&
            same_comparison(&comparison->measurements->experiment, &trial->experiment))
            return measurement_for(comparison, &trial->experiment);
    }

    struct comparison *const grown =
        reallocarray(benchmarks->comparisons, benchmarks->count + 1, sizeof *grown);

    if (!grown)
        return NULL;
    benchmarks->comparisons = grown;
    grown[benchmarks->count] = (struct comparison){
        .run = trial->run,
        .host = trial->host,
        .bits = trial->trial.bits,
        .started_ms = trial->trial.started_ms,
    };

    struct measurement *const first =
        measurement_for(&grown[benchmarks->count], &trial->experiment);

    benchmarks->count += first != NULL;
    return first;
}

static bool add_quotient(struct measurement *measurement, enum metric metric, double amount,
                         double divisor)
{
    if (amount < 0 || divisor <= 0)
        return true;

    const double value = amount / divisor;
    size_t place = measurement->counts[metric];
    double *const values = reallocarray(measurement->values[metric], place + 1, sizeof *values);

    if (!values)
        return false;
    for (; place > 0 && values[place - 1] > value; place--)
        values[place] = values[place - 1];
    values[place] = value;
    measurement->values[metric] = values;
    measurement->counts[metric]++;
    return true;
}

bool benchmarks_add(struct benchmarks *benchmarks, const struct bench_trial *trial)
{
    struct measurement *const to = place_for(benchmarks, trial);
    const struct costs *const costs = &trial->costs;
    const double operations = (double)trial->trial.operations;

    if (!to)
        return false;
    to->bits = trial->trial.bits;
    to->failures += outcome_is_failure(trial->trial.outcome);
    to->errors += trial->trial.outcome == OUTCOME_ERROR;
    return trial->trial.outcome != OUTCOME_OK ||
           (add_quotient(to, METRIC_THROUGHPUT, operations,
                         (double)trial->trial.elapsed_ns / 1e9) &&
            add_quotient(to, METRIC_FOOTPRINT, (double)costs->descriptor_bytes, 1) &&
            add_quotient(to, METRIC_HELPED, (double)costs->helped, operations) &&
            add_quotient(to, METRIC_CYCLES, (double)costs->cycles, operations) &&
            add_quotient(to, METRIC_CACHE_MISSES, (double)costs->cache_misses, operations));
}

static void comparison_free(struct comparison *comparison)
{
    for (size_t index = 0; index < comparison->count; index++) {
        for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
            free(comparison->measurements[index].values[metric]);
    }
    free(comparison->measurements);
}

void benchmarks_free(struct benchmarks *benchmarks)
{
    for (size_t index = 0; index < benchmarks->count; index++)
        comparison_free(&benchmarks->comparisons[index]);
    free(benchmarks->comparisons);
    *benchmarks = (struct benchmarks){0};
}

/* Whether `one` has a figure for everything that `other` tried, on the same host. */
static bool covers(const struct comparison *one, const struct comparison *other)
{
    bool covered =
        strcmp(one->host.name, other->host.name) == 0 && one->host.cores == other->host.cores &&
        one->bits == other->bits &&
        same_comparison(&one->measurements->experiment, &other->measurements->experiment);

    for (size_t index = 0; covered && index < other->count; index++) {
        const struct measurement *const again =
            find_measurement(one, &other->measurements[index].experiment);

        covered = again && (again->counts[METRIC_THROUGHPUT] > 0 ||
                            other->measurements[index].counts[METRIC_THROUGHPUT] == 0);
    }
    return covered;
}

void benchmarks_drop_repeated(struct benchmarks *benchmarks, size_t first)
{
    struct comparison *const comparisons = benchmarks->comparisons;
    size_t kept = first;

    for (size_t index = first; index < benchmarks->count; index++) {
        size_t earlier = 0;

        while (earlier < first && !covers(&comparisons[earlier], &comparisons[index]))
            earlier++;
        if (earlier < first)
            comparison_free(&comparisons[index]);
        else
            comparisons[kept++] = comparisons[index];
    }
    benchmarks->count = kept;
}

double measured_median(const struct measurement *measurement, enum metric metric)
{
    const double *const values = measurement->values[metric];
    const size_t count = measurement->counts[metric];

    return count > 0 ? (values[(count - 1) / 2] + values[count / 2]) / 2 : NAN;
}

double measured_least(const struct measurement *measurement, enum metric metric)
{
    return measurement->counts[metric] > 0 ? measurement->values[metric][0] : NAN;
}

double measured_most(const struct measurement *measurement, enum metric metric)
{
    const size_t count = measurement->counts[metric];

    return count > 0 ? measurement->values[metric][count - 1] : NAN;
}

const struct measurement *counterpart(const struct comparison *comparison,
                                      const struct measurement *measurement,
                                      const char *descriptors)
{
    const struct experiment *const own = &measurement->experiment;

    if (strcmp(own->descriptors, descriptors) == 0)
        return measurement;
    for (size_t index = 0; index < comparison->count; index++) {
        const struct experiment *const other = &comparison->measurements[index].experiment;

        if (other->threads == own->threads && strcmp(other->descriptors, descriptors) == 0 &&
            (own->nodes[0] == '\0' || other->nodes[0] == '\0' ||
             strcmp(own->nodes, other->nodes) == 0))
            return &comparison->measurements[index];
    }
    return NULL;
}

double measured_against(const struct comparison *comparison, const struct measurement *measurement,
                        const char *descriptors, enum metric metric)
{
    const struct measurement *const other = counterpart(comparison, measurement, descriptors);

    return other ? measured_median(measurement, metric) / measured_median(other, metric) : NAN;
}

const char *floor_of(const struct experiment *experiment)
{
    const char *const descriptors = experiment->descriptors;

    if (strcmp(descriptors, "fast") == 0 || strcmp(descriptors, "fast-floor") == 0)
        return "fast-floor";
    return strcmp(descriptors, "mixed") == 0 ? "" : "floor";
}

bool is_floor(const struct experiment *experiment)
{
    return strcmp(experiment->descriptors, floor_of(experiment)) == 0;
}

double share_of_floor(const struct comparison *comparison, const struct measurement *measurement)
{
    return measured_against(comparison, measurement, floor_of(&measurement->experiment),
                            METRIC_THROUGHPUT);
}

bool was_prefetched(const struct experiment *experiment)
{
    return experiment->method == 1 && experiment->path[0] == '\0' && experiment->k > 0;
}
