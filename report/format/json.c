/* The JSON document. Scripts rely on its names: add to them, but never change one. */
#include "report/format/json.h"
#include "report/sections/sections.h"

#include <math.h>

enum { DOCUMENT_FORMAT = 1 };

void json_length(struct json *json, const struct analysis *analysis, const char *name,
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

    json_text(json, "workload", experiment->workload);
    json_string(json, "schedule", known ? schedule_name(experiment->schedule) : NULL);
    json_nonzero(json, "threads", experiment->threads);
    json_length(json, analysis, "trial", analysis->trial_length);
    json_string(json, "label", describe_briefly(analysis->summary).text);
    json_nonzero(json, "size", experiment->size);
    json_nonzero(json, "k", experiment->k);
    json_uint_if(json, "updates", known && experiment->updates >= 0, (uint64_t)experiment->updates);
    json_text(json, "descriptors", experiment->descriptors);
    json_text(json, "nodes", experiment->nodes);
    json_text(json, "build", experiment->build);
    json_text(json, "path", known ? experiment->path : "");
    json_uint_if(json, "method", known, experiment->method);
    json_string(json, "memory",
                known && analysis->simulated ? memory_model_name(experiment->memory) : NULL);
    json_text(json, "ignored_races", experiment->ignored_races);
    json_bool(json, "fixed_width", analysis->fixed_width);
    put_host(json, analysis->summary);
}

static void put_width(struct json *json, const struct summary *summary, uint32_t bits)
{
    const struct tally *const tally = &summary->widths[bits];
    const struct interval interval = failure_interval(tally);
    const bool known = has_parameters(summary);

    json_begin_row(json, NULL);
    json_nonzero(json, "bits", bits);
    json_uint(json, "trials", tally_trials(tally));
    json_uint(json, "failures", tally_failures(tally));
    json_uint(json, "undecided", tally->undecided);
    json_uint(json, "errors", tally->outcomes[OUTCOME_ERROR]);
    json_number(json, "low", interval.low);
    json_number(json, "high", interval.high);
    json_begin_object(json, "outcomes");
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        if (outcome != OUTCOME_ERROR)
            json_uint_if(json, outcome_name(outcome), known || outcome == OUTCOME_OK,
                         tally->outcomes[outcome]);
    }
    json_end_object(json);
    json_uint_if(json, "races_ignored", known, tally->races_ignored);
    json_uint_if(json, "operations", known, tally->operations);
    json_uint_if(json, "wraps", tally->tagged_trials > 0, tally->wraps);
    json_uint_if(json, "highest_sequence", tally->tagged_trials > 0, tally->highest_sequence);
    json_bool(json, "never_wrapped", tally_never_wrapped(tally));
    json_end_object(json);
}

static void put_sigmoid(struct json *json, const struct sigmoid *fit)
{
    json_text(json, "no_sigmoid_because", explain_shape(fit).text);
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
    json_length(json, analysis, "sigmoid", estimate.sigmoid);
    json_length(json, analysis, "sigmoid_low", estimate.sigmoid_interval.low);
    json_length(json, analysis, "sigmoid_high", estimate.sigmoid_interval.high);
    json_length(json, analysis, "cautious", estimate.cautious);
    json_uint_if(json, "cautious_from_bits", estimate.bound.status == BOUND_GIVEN,
                 estimate.bound.from_bits);
    json_text(json, "no_cautious_because", explain_bound(analysis, estimate.bound).text);
    json_bool(json, "extrapolated", estimate.extrapolated);
    json_end_object(json);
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
        if (is_estimated(&analysis, report, bits))
            put_estimate(json, &analysis, bits);
    }
    json_end_array(json);
    json_census(json, &analysis, report);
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
    json_uint(json, "undecided", day->undecided);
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
    json_nonzero(json, "bits", failure->trial.bits);
    json_string(json, "outcome", outcome_name(failure->trial.outcome));
    json_text(json, "detail", failure->trial.detail);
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
