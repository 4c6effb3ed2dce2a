#include "report/analysis.h"

#include <math.h>
#include <string.h>

struct analysis analyse(const struct summary *summary)
{
    const struct experiment *const experiment = &summary->experiment;
    const bool simulated = experiment->schedule == SCHEDULE_SIM;
    const bool counted = summary->census && summary->census->trials > 0;

    return (struct analysis){
        .summary = summary,
        .census = counted ? summary->census : NULL,
        .total = summary_total(summary),
        .fit = sigmoid_fit(summary->widths),
        .harm = counted ? harm_estimate(summary) : (struct harm){.share = NAN},
        .simulated = simulated,
        .trial_length =
            simulated ? (double)experiment->operations : (double)experiment->duration_ns / 1e9,
    };
}

double predicted_hazard(const struct analysis *analysis, uint32_t bits)
{
    return analysis->census ? analysis->harm.share * census_false_matches(analysis->census, bits)
                            : NAN;
}

struct cautious_bound cautious_bound_of(const struct analysis *analysis, uint32_t bits)
{
    return is_control(analysis->summary) ? (struct cautious_bound){.hazard = NAN}
                                         : cautious_bound(analysis->summary->widths, bits);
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
        .cautious_from_bits = bound.from_bits,
        .census_bound =
            analysis->census ? length / census_false_matches(analysis->census, bits) : NAN,
        .census_prediction = length / predicted_hazard(analysis, bits),
        .extrapolated = bits < fit->narrowest || bits > fit->widest_failure,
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

struct advice advise(const struct analysis *analysis, double target_seconds)
{
    const struct census *const census = analysis->census;
    /* A simulated trial has no length in seconds but the time that it took. */
    const double trial_seconds = analysis->simulated
                                     ? (double)census->elapsed_ns / 1e9 / (double)census->trials
                                     : analysis->trial_length;
    const double hazard = trial_seconds / target_seconds;

    return (struct advice){
        .by_bound = least_width(census, census_false_matches, hazard),
        .by_prediction = least_width(census, census_false_matches, hazard / analysis->harm.share),
        .at_worst = least_width(census, census_false_matches_at_worst, hazard),
    };
}

bool was_tried(const struct tally *tally)
{
    return tally_trials(tally) > 0 || tally->outcomes[OUTCOME_ERROR] > 0;
}

bool is_estimated(const struct report *report, uint32_t bits)
{
    if (report->at == 0)
        return bits == 16 || bits == 24 || bits == 32 || bits == 48;
    return report->at >> bits & 1;
}

bool has_parameters(const struct summary *summary)
{
    return summary->experiment.threads > 0;
}

bool is_control(const struct summary *summary)
{
    const char *const descriptors = summary->experiment.descriptors;

    return *descriptors && strcmp(descriptors, "reuse") != 0;
}
