/* The JSON document. Scripts rely on its names: add to them, but never change one. */
#include "report/write/json.h"
#include "report/sections/sections.h"

#include <math.h>

enum { DOCUMENT_FORMAT = 1 };

static void put_text(struct json *json, const char *key, const char *text)
{
    json_string(json, key, *text ? text : NULL);
}

static void put_if(struct json *json, const char *key, bool exists, uint64_t value)
{
    if (exists)
        json_uint(json, key, value);
    else
        json_null(json, key);
}

static void put_nonzero(struct json *json, const char *key, uint64_t value)
{
    put_if(json, key, value > 0, value);
}

/* A time goes under NAME_seconds, or under NAME_operations if simulated; the other is null. */
static void put_length(struct json *json, const struct analysis *analysis, const char *name,
                       double length)
{
    char key[NAME_SIZE];

    snprintf(key, sizeof key, "%s_seconds", name);
    json_number(json, key, analysis->simulated ? NAN : length);
    snprintf(key, sizeof key, "%s_operations", name);
    json_number(json, key, analysis->simulated ? length : NAN);
}

static void put_host(struct json *json, const struct summary *summary)
{
    const struct host *const host = &summary->host;

    if (summary->host_count == 0) {
        json_null(json, "host");
        return;
    }
    json_begin_object(json, "host");
    json_string(json, "name", host->name);
    json_string(json, "cpu", host->cpu);
    json_uint(json, "cores", host->cores);
    json_string(json, "kernel", host->kernel);
    json_string(json, "numa", host->numa);
    json_string(json, "program", host->program);
    json_string(json, "allocator", host->allocator);
    json_uint(json, "pooled", summary->host_count);
    json_bool(json, "unlike", summary->unlike_hosts);
    json_end_object(json);
}

static void put_parameters(struct json *json, const struct analysis *analysis)
{
    const struct experiment *const experiment = &analysis->summary->experiment;
    const bool known = has_parameters(analysis->summary);

    json_string(json, "workload", known ? experiment->workload : NULL);
    json_string(json, "schedule", known ? schedule_name(experiment->schedule) : NULL);
    put_nonzero(json, "threads", experiment->threads);
    put_length(json, analysis, "trial", analysis->trial_length);
    json_string(json, "label", describe_briefly(analysis->summary).text);
    put_nonzero(json, "size", experiment->size);
    put_nonzero(json, "k", experiment->k);
    put_if(json, "updates", known && experiment->updates >= 0, (uint64_t)experiment->updates);
    put_text(json, "descriptors", experiment->descriptors);
    put_text(json, "nodes", experiment->nodes);
    put_text(json, "build", experiment->build);
    put_text(json, "path", known ? experiment->path : "");
    put_if(json, "method", known, experiment->method);
    put_host(json, analysis->summary);
}

static void put_width(struct json *json, const struct summary *summary, uint32_t bits)
{
    const struct tally *const tally = &summary->widths[bits];
    const struct interval interval = wilson_interval(tally_failures(tally), tally_trials(tally));
    const bool known = has_parameters(summary);

    json_begin_row(json, NULL);
    put_nonzero(json, "bits", bits);
    json_uint(json, "trials", tally_trials(tally));
    json_uint(json, "failures", tally_failures(tally));
    json_uint(json, "errors", tally->outcomes[OUTCOME_ERROR]);
    json_number(json, "low", interval.low);
    json_number(json, "high", interval.high);
    json_begin_object(json, "outcomes");
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        if (outcome != OUTCOME_ERROR)
            put_if(json, outcome_name(outcome), known || outcome == OUTCOME_OK,
                   tally->outcomes[outcome]);
    }
    json_end_object(json);
    put_if(json, "operations", known, tally->operations);
    put_if(json, "wraps", tally->tagged_trials > 0, tally->wraps);
    put_if(json, "highest_sequence", tally->tagged_trials > 0, tally->highest_sequence);
    json_bool(json, "never_wrapped", tally_never_wrapped(tally));
    json_end_object(json);
}

static void put_sigmoid(struct json *json, const struct sigmoid *fit)
{
    put_text(json, "no_sigmoid_because", explain_shape(fit).text);
    if (fit->shape != SHAPE_FALLING) {
        json_null(json, "sigmoid");
        return;
    }
    json_begin_object(json, "sigmoid");
    json_number(json, "slope", fit->slope);
    json_number(json, "slope_error", fit->slope_error);
    json_number(json, "midpoint", fit->midpoint);
    json_number(json, "midpoint_error", fit->midpoint_error);
    json_number(json, "midpoint_low", fit->midpoint_interval.low);
    json_number(json, "midpoint_high", fit->midpoint_interval.high);
    json_number(json, "deviance", fit->deviance);
    json_number(json, "p_value", fit->p_value);
    json_bool(json, "fits_badly", sigmoid_fits_badly(fit));
    json_end_object(json);
}

static void put_estimate(struct json *json, const struct analysis *analysis, uint32_t bits)
{
    const struct estimate estimate = estimate_at(analysis, bits);

    json_begin_row(json, NULL);
    json_uint(json, "bits", bits);
    put_length(json, analysis, "sigmoid", estimate.sigmoid);
    put_length(json, analysis, "sigmoid_low", estimate.sigmoid_interval.low);
    put_length(json, analysis, "sigmoid_high", estimate.sigmoid_interval.high);
    put_length(json, analysis, "cautious", estimate.cautious);
    put_nonzero(json, "cautious_from_bits", estimate.cautious_from_bits);
    json_bool(json, "extrapolated", estimate.extrapolated);
    json_end_object(json);
}

static void put_census_widths(struct json *json, const struct analysis *analysis)
{
    json_begin_array(json, "census");
    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        const struct estimate estimate = estimate_at(analysis, bits);

        json_begin_row(json, NULL);
        json_uint(json, "bits", bits);
        json_number(json, "aliases_per_trial", census_false_matches(analysis->census, bits));
        json_number(json, "predicted_hazard", predicted_hazard(analysis, bits));
        put_length(json, analysis, "bound", estimate.census_bound);
        put_length(json, analysis, "predicted", estimate.census_prediction);
        json_bool(json, "extrapolated", census_is_beyond(analysis->census, bits));
        json_end_object(json);
    }
    json_end_array(json);
}

static void put_site(struct json *json, const struct census *census, const struct census_site *site)
{
    json_begin_row(json, NULL);
    json_string(json, "name", site->name);
    json_bool(json, "harmless", site->harmless);
    json_bool(json, "carried", site->carried);
    json_uint(json, "stale_checks", site_stale_checks(site, 0));
    json_uint(json, "greatest_staleness", site->greatest_distance);
    json_begin_array(json, "widths");
    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS && site_stale_checks(site, bits - 1) > 0;
         bits++) {
        json_begin_object(json, NULL);
        json_uint(json, "bits", bits);
        json_number(json, "aliases_per_trial", site_false_matches(census, site, bits));
        json_end_object(json);
    }
    json_end_array(json);
    json_end_object(json);
}

static void put_census_run(struct json *json, const struct analysis *analysis)
{
    const struct census *const census = analysis->census;
    const struct site_ranking ranking = rank_sites(census);

    json_begin_object(json, "census_run");
    json_uint(json, "trials", census->trials);
    json_uint(json, "operations", census->operations);
    json_number(json, "seconds", (double)census->elapsed_ns / 1e9);
    json_uint(json, "greatest_staleness", census_greatest_distance(census));
    json_number(json, "harm_share", analysis->harm.share);
    json_begin_array(json, "sites");
    for (uint32_t index = 0; index < census->site_count; index++)
        put_site(json, census, ranking.sites[index]);
    json_end_array(json);
    json_end_object(json);
}

static void put_advice(struct json *json, const struct analysis *analysis,
                       const struct report *report)
{
    if (analysis->census && report->target_seconds > 0) {
        const struct advice advice = advise(analysis, report->target_seconds);

        json_begin_row(json, "target");
        json_number(json, "seconds", report->target_seconds);
        put_nonzero(json, "bits", advice.by_bound);
        put_nonzero(json, "predicted_bits", advice.by_prediction);
        put_nonzero(json, "any_age_bits", advice.at_worst);
        json_end_object(json);
    } else {
        json_null(json, "target");
    }
    if (analysis->census && report->worst_stall_seconds > 0) {
        json_begin_row(json, "worst_stall");
        json_number(json, "seconds", report->worst_stall_seconds);
        json_uint(json, "bits", width_outlasting(analysis->census, report->worst_stall_seconds));
        json_number(json, "sequence_per_second", census_sequence_rate(analysis->census));
        json_end_object(json);
    } else {
        json_null(json, "worst_stall");
    }
}

static void put_experiment(struct json *json, const struct report *report,
                           const struct summary *summary)
{
    const struct analysis analysis = analyse(summary);

    json_begin_object(json, NULL);
    put_parameters(json, &analysis);
    json_begin_array(json, "widths");
    for (uint32_t bits = 0; bits <= MAX_BITS; bits++) {
        if (was_tried(&summary->widths[bits]))
            put_width(json, summary, bits);
    }
    json_end_array(json);
    put_sigmoid(json, &analysis.fit);
    json_begin_array(json, "estimates");
    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        if (is_estimated(report, bits))
            put_estimate(json, &analysis, bits);
    }
    json_end_array(json);
    if (analysis.census) {
        put_census_widths(json, &analysis);
        put_census_run(json, &analysis);
    } else {
        json_null(json, "census");
        json_null(json, "census_run");
    }
    put_advice(json, &analysis, report);
    json_end_object(json);
}

static void put_day(struct json *json, const struct day *day)
{
    json_begin_row(json, NULL);
    json_string(json, "date", day->date);
    json_number(json, "soaked_seconds", (double)day->soaked_ns / 1e9);
    json_uint(json, "soaks", day->soaks);
    json_uint(json, "stepped_aside", day->stepped_aside);
    json_uint(json, "trials", day->trials);
    json_uint(json, "failures", day->failures);
    json_uint(json, "errors", day->errors);
    json_end_object(json);
}

static void put_failure(struct json *json, const struct report *report,
                        const struct failure *failure)
{
    const char *words[REPLAY_WORDS];

    json_begin_row(json, NULL);
    json_string(json, "id", failure->trial.id);
    json_string(json, "started", iso_date(failure->trial.started_ms).text);
    json_string(json, "host", failure->host);
    json_string(json, "workload", failure->workload);
    json_string(json, "schedule", schedule_name(failure->schedule));
    json_uint(json, "threads", failure->threads);
    put_nonzero(json, "bits", failure->trial.bits);
    json_string(json, "outcome", outcome_name(failure->trial.outcome));
    put_text(json, "detail", failure->trial.detail);
    replay_words(words, report, failure);
    json_begin_array(json, "replay");
    for (size_t index = 0; words[index]; index++)
        json_string(json, NULL, words[index]);
    json_end_array(json);
    json_end_object(json);
}

void report_json(FILE *out, const struct report *report)
{
    const struct findings *const findings = report->findings;
    struct json json = {.out = out};

    json_begin_object(&json, NULL);
    json_uint(&json, "format", DOCUMENT_FORMAT);
    json_begin_array(&json, "experiments");
    for (size_t index = 0; index < findings->summary_count; index++)
        put_experiment(&json, report, &findings->summaries[index]);
    json_end_array(&json);
    json_begin_array(&json, "days");
    for (size_t index = 0; index < findings->day_count; index++)
        put_day(&json, &findings->days[index]);
    json_end_array(&json);
    json_begin_array(&json, "recent_failures");
    for (size_t index = 0; index < findings->failure_count; index++)
        put_failure(&json, report, &findings->failures[index]);
    json_end_array(&json);
    if (report->appendix && report->appendix->json)
        report->appendix->json(&json, report->appendix->context);
    json_end_object(&json);
}
