#include "report/analysis.h"

#include <math.h>
#include <string.h>

static bool has_fixed_width(const struct summary *summary, const struct tally *total)
{
    return summary->experiment.fixed_width ||
           (tally_trials(total) > 0 &&
            tally_trials(total) == tally_trials(&summary->widths[NO_BITS]));
}

struct analysis analyse(const struct summary *summary)
{
    const struct experiment *const experiment = &summary->experiment;
    const struct census *const census = summary->census;
    const struct tally total = summary_total(summary);
    const bool simulated = experiment->schedule == SCHEDULE_SIM;
    const double length =
        simulated ? (double)experiment->operations : (double)experiment->duration_ns / 1e9;
    const bool fixed = has_fixed_width(summary, &total);
    const bool predicts = !fixed && census_saw_near_misses(census);

    return (struct analysis){
        .summary = summary,
        .census = census && (census->trials > 0 || census->counter_count > 0) ? census : NULL,
        .total = total,
        .fit = fixed ? no_sigmoid(SHAPE_FIXED_WIDTH) : sigmoid_fit(summary->widths),
        .harm = predicts ? harm_estimate(summary) : (struct harm){.share = NAN},
        .simulated = simulated,
        .fixed_width = fixed,
        .census_predicts = predicts,
        .trial_length = is_program(summary) ? NAN : length,
    };
}

double census_hazard(const struct analysis *analysis, uint32_t bits)
{
    return analysis->census_predicts && bits != NO_BITS
               ? census_false_matches(analysis->census, bits)
               : NAN;
}

double predicted_hazard(const struct analysis *analysis, uint32_t bits)
{
    return analysis->harm.share * census_hazard(analysis, bits);
}

struct cautious_bound cautious_bound_of(const struct analysis *analysis, uint32_t bits)
{
    const struct tally *const widths = analysis->summary->widths;

    if (is_control(analysis->summary) || bits == NO_BITS ||
        (analysis->fixed_width && tally_trials(&widths[bits]) == 0))
        return (struct cautious_bound){.status = BOUND_OTHER_WIDTH, .hazard = NAN};
    return analysis->fixed_width ? direct_bound(widths, bits) : cautious_bound(widths, bits);
}

struct estimate estimate_at(const struct analysis *analysis, uint32_t bits)
{
    const struct sigmoid *const fit = &analysis->fit;
    const struct cautious_bound bound = cautious_bound_of(analysis, bits);
    const double length = analysis->trial_length;

    return (struct estimate){
        .sigmoid = length / sigmoid_hazard(fit, bits, 0),
        .sigmoid_interval = {length / sigmoid_hazard(fit, bits, Z_95),
                             length / sigmoid_hazard(fit, bits, -Z_95)},
        .cautious = length / bound.hazard,
        .bound = bound,
        .census_bound = length / census_hazard(analysis, bits),
        .census_prediction = length / predicted_hazard(analysis, bits),
        .extrapolated =
            !analysis->fixed_width && (bits < fit->narrowest || bits > fit->widest_failure),
    };
}

struct human human_length(const struct analysis *analysis, double length)
{
    if (!analysis->simulated || isnan(length))
        return human_seconds(length);

    struct human result;

    snprintf(result.text, sizeof result.text, "%.40s ops", human_number(length).text);
    return result;
}

struct phrase human_lengths(const struct analysis *analysis, struct interval lengths)
{
    struct human low = human_length(analysis, lengths.low);
    const struct human high = human_length(analysis, lengths.high);
    char *const low_unit = strrchr(low.text, ' ');
    const char *const high_unit = strrchr(high.text, ' ');
    struct phrase range = {{0}};

    /* "5 to 9 million years" would be read as millions at both ends. */
    if (low_unit && high_unit && strcmp(low_unit, high_unit) == 0 &&
        (strchr(high.text, ' ') == high_unit || strchr(low.text, ' ') != low_unit))
        *low_unit = '\0';
    phrase_add(&range, "%s to %s", low.text, high.text);
    return range;
}

bool wants_advice(const struct report *report)
{
    return report->target_seconds > 0 || report->worst_stall_seconds > 0;
}

struct advice advice_for(const struct analysis *analysis, const struct report *report)
{
    const struct goal goal = {report->target_seconds, report->worst_stall_seconds};
    struct advice advice = {.basis = ADVICE_NO_EVIDENCE};

    if (!analysis->fixed_width && !is_control(analysis->summary))
        return advise(analysis->summary, goal);
    if (analysis->census && analysis->census->counter_count > 0)
        advice.by_stall = width_outlasting(census_top_rate(analysis->census), goal.stall_seconds);
    return advice;
}

bool was_tried(const struct tally *tally)
{
    return tally_trials(tally) > 0 || tally->outcomes[OUTCOME_ERROR] > 0;
}

bool is_asked_about(const struct report *report, uint32_t bits)
{
    if (report->at == 0)
        return bits == 16 || bits == 24 || bits == 32 || bits == 48;
    return report->at >> bits & 1;
}

bool is_estimated(const struct analysis *analysis, const struct report *report, uint32_t bits)
{
    return is_asked_about(report, bits) ||
           (analysis->fixed_width && tally_trials(&analysis->summary->widths[bits]) > 0);
}

uint32_t headline_bits(const struct analysis *analysis, const struct report *report)
{
    /* People most often have to decide on 32 bits. */
    if (!analysis->fixed_width && is_asked_about(report, 32))
        return 32;
    for (uint32_t bits = MAX_BITS; bits >= MIN_BITS; bits--) {
        if (analysis->fixed_width ? tally_trials(&analysis->summary->widths[bits]) > 0
                                  : is_asked_about(report, bits))
            return bits;
    }
    return NO_BITS;
}

bool has_parameters(const struct summary *summary)
{
    return summary->experiment.threads > 0;
}

bool is_program(const struct summary *summary)
{
    const struct experiment *const experiment = &summary->experiment;

    return experiment->fixed_width && experiment->threads == 1 && experiment->operations == 1;
}

bool is_control(const struct summary *summary)
{
    static const char *const reclaimed[] = {"debra", "hp", "rcu", "floor", "fast-floor"};

    for (size_t index = 0; index < sizeof reclaimed / sizeof *reclaimed; index++) {
        if (strcmp(summary->experiment.descriptors, reclaimed[index]) == 0)
            return true;
    }
    return false;
}
