/* Benchmarks as people read them: the same tables, on a terminal or in a web page. */
#include "report/bench/bench.h"

#include "report/analysis.h"
#include "report/write/page.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

struct phrase describe_setting(const struct experiment *experiment)
{
    const uint64_t size = experiment->size;
    struct phrase phrase = {{0}};

    phrase_add(&phrase, "%s", experiment->workload);
    if (experiment->k > 0)
        phrase_add(&phrase, ", k = %" PRIu32, experiment->k);
    if (experiment->updates >= 0)
        phrase_add(&phrase, ", %" PRId32 "%% updates", experiment->updates);
    if (size > 1024 && (size & (size - 1)) == 0)
        phrase_add(&phrase, ", size 2^%d", __builtin_ctzll(size));
    else
        phrase_add(&phrase, ", size %s", human_count(size).text);
    if (was_prefetched(experiment))
        phrase_add(&phrase, ", prefetched");
    return phrase;
}

struct phrase describe_variant(const struct experiment *experiment)
{
    const char *const slash = strrchr(experiment->path, '/');
    struct phrase phrase = {{0}};

    if (slash)
        phrase_add(&phrase, "%.40s %.6s", slash + 1, experiment->build);
    else if (experiment->nodes[0] != '\0')
        phrase_add(&phrase, "%s/%s", experiment->descriptors, experiment->nodes);
    else if (experiment->descriptors[0] != '\0')
        phrase_add(&phrase, "%s", experiment->descriptors);
    else
        phrase_add(&phrase, "%s", experiment->workload);
    return phrase;
}

struct phrase describe_run(const struct comparison *comparison)
{
    const struct summary one_host = {.host = comparison->host, .host_count = 1};
    const double seconds = (double)comparison->measurements->experiment.duration_ns / 1e9;
    struct phrase phrase = {{0}};

    phrase_add(&phrase, "%s; trials of %s", human_date(comparison->started_ms).text,
               human_seconds(seconds).text);
    if (comparison->bits != NO_BITS)
        phrase_add(&phrase, " at %" PRIu32 " bits", comparison->bits);
    phrase_add(&phrase, ". %s.", describe_host(&one_host).text);
    return phrase;
}

bool starts_run(const struct benchmarks *benchmarks, size_t index)
{
    return index == 0 ||
           benchmarks->comparisons[index].run != benchmarks->comparisons[index - 1].run;
}

static void put_ratio(struct table *table, double ratio)
{
    if (isfinite(ratio))
        table_cellf(table, "%.2f", ratio);
    else
        table_cell(table, "");
}

static void put_if_known(struct table *table, double value, struct human text)
{
    table_cell(table, isfinite(value) ? text.text : "");
}

static void put_footprint(struct table *table, const struct comparison *comparison,
                          const struct measurement *measurement)
{
    const double bytes = measured_median(measurement, METRIC_FOOTPRINT);
    const double times = measured_against(comparison, measurement, "reuse", METRIC_FOOTPRINT);

    put_if_known(table, bytes, human_bytes(bytes));
    if (isfinite(times) && times >= 1 && times < 1e15)
        table_cell(table, human_count((uint64_t)round(times)).text);
    else
        table_cell(table, "");
}

static void put_trouble(struct table *table, const struct measurement *measurement)
{
    struct phrase trouble = {{0}};

    if (measurement->failures > 0)
        phrase_add(&trouble, "%" PRIu64 " failed%s", measurement->failures,
                   measurement->errors > 0 ? ", " : "");
    if (measurement->errors > 0)
        phrase_add(&trouble, "%" PRIu64 " spoiled", measurement->errors);
    table_cell(table, trouble.text);
}

static void put_row(struct table *table, const struct comparison *comparison,
                    const struct measurement *measurement)
{
    const double speed = measured_median(measurement, METRIC_THROUGHPUT);
    const double range = measured_most(measurement, METRIC_THROUGHPUT) -
                         measured_least(measurement, METRIC_THROUGHPUT);
    const double helped = measured_median(measurement, METRIC_HELPED);

    table_cellf(table, "%" PRIu32, measurement->experiment.threads);
    table_cell(table, describe_variant(&measurement->experiment).text);
    if (isnan(speed))
        table_cell(table, "-");
    else
        table_cellf(table, speed >= 1e6 ? "%.2f" : "%.3g", speed / 1e6);
    if (measurement->counts[METRIC_THROUGHPUT] > 1 && speed > 0)
        table_cellf(table, "%.0f%%", 100 * range / speed);
    else
        table_cell(table, "");
    put_ratio(table, measured_against(comparison, measurement, "reuse", METRIC_THROUGHPUT));
    put_ratio(table, share_of_floor(comparison, measurement));
    if (helped > 0 && helped < 1e-5)
        table_cell(table, "<0.001%");
    else
        put_if_known(table, helped, human_percent(helped));
    put_footprint(table, comparison, measurement);
    for (enum metric metric = METRIC_CYCLES; metric <= METRIC_CACHE_MISSES; metric++) {
        const double events = measured_median(measurement, metric);

        put_if_known(table, events, human_number(events));
    }
    put_trouble(table, measurement);
}

static void put_comparison(struct page *page, const struct comparison *comparison)
{
    struct table table = {
        .page = page,
        .titles = {"threads", "<variant", "Mops/s", "spread", "/reuse", "/floor", "helped",
                   "footprint", "/reuse", "cycles", "misses", "<trials"},
    };

    page_say(page, TONE_SUBTITLE, "%s",
             describe_setting(&comparison->measurements->experiment).text);
    for (size_t index = 0; index < comparison->count; index++)
        put_row(&table, comparison, &comparison->measurements[index]);
    table_end(&table);
}

/* One variant at one thread count, over the settings of its workload. */
struct standing {
    size_t settings;
    double log_sum;
    double least;
    bool is_first; /* no earlier comparison has it */
};

static struct standing standing_of(const struct comparison *run, size_t count,
                                   const struct measurement *measurement)
{
    const struct experiment *const own = &measurement->experiment;
    struct standing standing = {.least = INFINITY};

    for (const struct comparison *comparison = run; comparison < run + count; comparison++) {
        for (size_t index = 0; index < comparison->count; index++) {
            const struct measurement *const other = &comparison->measurements[index];

            if (other->experiment.threads != own->threads ||
                !same_variant(&other->experiment, own) ||
                strcmp(other->experiment.workload, own->workload) != 0)
                continue;

            const double share = share_of_floor(comparison, other);

            if (!isfinite(share))
                continue;
            standing.is_first |= standing.settings++ == 0 && other == measurement;
            standing.log_sum += log(share);
            standing.least = fmin(standing.least, share);
        }
    }
    return standing;
}

static void put_standings(struct page *page, const struct comparison *run, size_t count)
{
    struct table table = {
        .page = page,
        .titles = {"<workload", "threads", "<variant", "settings", "geometric mean", "least"},
    };
    bool titled = false;

    for (const struct comparison *comparison = run; comparison < run + count; comparison++) {
        for (size_t index = 0; index < comparison->count; index++) {
            const struct experiment *const experiment = &comparison->measurements[index].experiment;
            const struct standing standing =
                standing_of(run, count, &comparison->measurements[index]);

            if (!standing.is_first || standing.settings < 2 || is_floor(experiment))
                continue;
            if (!titled)
                page_say(page, TONE_SUBTITLE, "Share of its own floor, over all settings");
            titled = true;
            table_cell(&table, experiment->workload);
            table_cellf(&table, "%" PRIu32, experiment->threads);
            table_cell(&table, describe_variant(experiment).text);
            table_cellf(&table, "%zu", standing.settings);
            put_ratio(&table, exp(standing.log_sum / (double)standing.settings));
            put_ratio(&table, standing.least);
        }
    }
    table_end(&table);
}

static void put_notes(struct page *page, const struct comparison *run, size_t count)
{
    size_t fewest = SIZE_MAX;
    size_t most = 0;
    bool has[METRIC_COUNT] = {false};
    bool has_nodes = false;
    bool has_fast_floor = false;
    bool prefetched = false;
    struct phrase note = {{0}};

    for (const struct comparison *comparison = run; comparison < run + count; comparison++) {
        for (size_t index = 0; index < comparison->count; index++) {
            const struct measurement *const measurement = &comparison->measurements[index];
            const size_t trials = measurement->counts[METRIC_THROUGHPUT];

            fewest = trials < fewest ? trials : fewest;
            most = trials > most ? trials : most;
            has_nodes |= measurement->experiment.nodes[0] != '\0';
            has_fast_floor |= strcmp(measurement->experiment.descriptors, "fast-floor") == 0;
            prefetched |= was_prefetched(&measurement->experiment);
            for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
                has[metric] |= measurement->counts[metric] > 0;
        }
    }
    if (most == 0)
        return;
    phrase_add(&note, "Medians of ");
    if (fewest < most)
        phrase_add(&note, "%zu to ", fewest);
    phrase_add(&note,
               "%zu trial%s that passed the checks. Mops/s: millions of operations a second. "
               "Spread: fastest minus slowest.",
               most, plural(most));
    if (has[METRIC_FOOTPRINT])
        phrase_add(&note, " Footprint: each thread's peak of descriptor memory, summed.");
    if (has_nodes)
        phrase_add(&note, " Variants are descriptors/nodes.");
    if (!has[METRIC_CYCLES] && !has[METRIC_CACHE_MISSES])
        phrase_add(&note, " Cycles and cache misses: not available.");
    else
        phrase_add(&note, " Cycles: %s. Cache misses: %s.",
                   has[METRIC_CYCLES] ? "per operation" : "not available",
                   has[METRIC_CACHE_MISSES] ? "per operation" : "not available");
    page_gap(page);
    page_say(page, TONE_NOTE, "%s", note.text);
    if (has_fast_floor)
        page_say(page, TONE_NOTE,
                 "Each k-CAS is set against a floor of its own count: fast against fast-floor "
                 "(2k + 1 CAS instructions), and the others against floor (3k).");
    if (prefetched)
        page_say(page, TONE_NOTE,
                 "Prefetched: release 0.1 fetched the words ahead of time, which no caller can do, "
                 "and its floor had 3k + 1 CAS instructions. Run 'reusectl bench' again for what a "
                 "caller gets.");
}

static void put_runs(struct page *page, const struct benchmarks *benchmarks)
{
    for (size_t first = 0, end = 1; first < benchmarks->count; first = end++) {
        while (end < benchmarks->count && !starts_run(benchmarks, end))
            end++;

        const struct benchmarks run = {&benchmarks->comparisons[first], end - first};

        page_say(page, TONE_TITLE, "Benchmarks");
        page_say(page, TONE_NOTE, "%s", describe_run(run.comparisons).text);
        if (page->html)
            bench_svg(page->out, &run);
        for (size_t index = 0; index < run.count; index++)
            put_comparison(page, &run.comparisons[index]);
        put_standings(page, run.comparisons, run.count);
        put_notes(page, run.comparisons, run.count);
    }
}

void bench_text(FILE *out, const struct report *looks, const struct benchmarks *benchmarks)
{
    struct page page = {
        .out = out,
        .colour = looks->colour,
        .unicode = looks->unicode,
        .columns = looks->columns,
    };

    put_runs(&page, benchmarks);
}

static void append_html(FILE *out, const void *benchmarks)
{
    struct page page = {.out = out, .html = true};

    put_runs(&page, benchmarks);
}

void bench_html(FILE *out, const struct benchmarks *benchmarks)
{
    html_begin(out, "Throughput and descriptor memory", NULL);
    append_html(out, benchmarks);
    html_end(out);
}

static void append_text(FILE *out, const struct report *report, const void *benchmarks)
{
    bench_text(out, report, benchmarks);
}

static void append_json(struct json *document, const void *benchmarks)
{
    bench_json_results(document, "benchmarks", benchmarks);
}

static void append_svg(FILE *out, const void *benchmarks)
{
    bench_svg(out, benchmarks);
}

struct report_appendix bench_appendix(const struct benchmarks *benchmarks)
{
    return (struct report_appendix){benchmarks, append_text, append_json, append_html, append_svg};
}
