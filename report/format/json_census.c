/* The census and the advice, in the JSON document. */
#include "report/format/json.h"

#include <math.h>

/* A rate of 0 was not measured. */
static double known(double rate)
{
    return rate > 0 ? rate : NAN;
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
        json_length(json, analysis, "bound", estimate.census_bound);
        json_length(json, analysis, "predicted", estimate.census_prediction);
        json_bool(json, "extrapolated", census_is_beyond(analysis->census, bits));
        json_end_object(json);
    }
    json_end_array(json);
}

static void put_site(struct json *json, const struct analysis *analysis,
                     const struct census_site *site)
{
    const uint32_t widest = analysis->fixed_width ? NO_BITS : MAX_BITS;

    json_begin_row(json, NULL);
    json_string(json, "name", site->name);
    json_bool(json, "harmless", site->harmless);
    json_bool(json, "carried", site->carried);
    json_uint(json, "stale_checks", site_stale_checks(site, 0));
    json_uint(json, "greatest_staleness", site->greatest_distance);
    json_begin_array(json, "widths");
    for (uint32_t bits = MIN_BITS; bits <= widest && site_stale_checks(site, bits - 1) > 0;
         bits++) {
        json_begin_object(json, NULL);
        json_uint(json, "bits", bits);
        json_number(json, "aliases_per_trial", site_false_matches(analysis->census, site, bits));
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
    json_number(json, "top_rate", known(census_top_rate(census)));
    json_number(json, "harm_share", analysis->harm.share);
    json_begin_array(json, "sites");
    for (uint32_t index = 0; index < census->site_count; index++)
        put_site(json, analysis, ranking.sites[index]);
    json_end_array(json);
    json_end_object(json);
}

static void put_counters(struct json *json, const struct census *census)
{
    json_begin_array(json, "counters");
    for (uint32_t index = 0; index < census->counter_count; index++) {
        const struct census_counter *const counter = &census->counters[index];

        json_begin_row(json, NULL);
        json_string(json, "place", counter->place);
        json_uint(json, "low_bit", counter->low_bit);
        json_uint(json, "bits", counter->bits);
        json_text(json, "site", counter->site);
        json_nonzero(json, "top_rate", counter->top_rate);
        json_number(json, "lap_seconds", lap_seconds(counter));
        json_number(json, "shortest_pause_seconds", shortest_pause(counter));
        json_end_object(json);
    }
    json_end_array(json);
}

/* The widths under "target" are null where MAX_BITS are too few. */
static void put_testable_width(struct json *json, const char *key, uint32_t bits)
{
    json_uint_if(json, key, bits > 0 && bits <= MAX_BITS, bits);
}

static void put_arguments(struct json *json, const struct analysis *analysis,
                          const struct report *report)
{
    const struct advice advice = advice_for(analysis, report);

    if (analysis->census && report->target_seconds > 0) {
        json_begin_row(json, "target");
        json_number(json, "seconds", report->target_seconds);
        put_testable_width(json, "bits", advice.by_bound);
        put_testable_width(json, "predicted_bits", advice.by_prediction);
        put_testable_width(json, "any_age_bits", advice.at_any_age);
        json_end_object(json);
    } else {
        json_null(json, "target");
    }
    if (analysis->census && report->worst_stall_seconds > 0) {
        json_begin_row(json, "worst_stall");
        json_number(json, "seconds", report->worst_stall_seconds);
        json_nonzero(json, "bits", advice.by_stall);
        json_number(json, "sequence_per_second", known(census_top_rate(analysis->census)));
        json_end_object(json);
    } else {
        json_null(json, "worst_stall");
    }
}

static void put_advice(struct json *json, const struct analysis *analysis,
                       const struct report *report)
{
    static const char *const bases[] = {
        [ADVICE_ANY_AGE_STORED] = "any_age",
        [ADVICE_ANY_AGE_NO_LIMIT] = "any_age",
        [ADVICE_STALL] = "worst_stall",
        [ADVICE_CAUTIOUS] = "cautious",
    };
    const struct advice advice = advice_for(analysis, report);

    json_begin_row(json, "advice");
    json_nonzero(json, "bits", advice.bits);
    json_string(json, "basis", advice.bits > 0 ? bases[advice.basis] : NULL);
    json_string(json, "because", explain_advice(analysis, report).text);
    json_end_object(json);
}

void json_census(struct json *json, const struct analysis *analysis, const struct report *report)
{
    if (analysis->census && !analysis->fixed_width)
        put_census_widths(json, analysis);
    else
        json_null(json, "census");
    if (analysis->census) {
        put_census_run(json, analysis);
        put_counters(json, analysis->census);
    } else {
        json_null(json, "census_run");
        json_null(json, "counters");
    }
    if (wants_advice(report))
        put_advice(json, analysis, report);
    else
        json_null(json, "advice");
    put_arguments(json, analysis, report);
}
