/* The measured curve: counts by width, the fit, and the times that follow from it. */
#include "report/sections/sections.h"

#include <math.h>

static void count_cell(struct table *table, uint64_t count)
{
    table_cell(table, count > 0 ? human_count(count).text : "");
}

static void wraps_cell(struct table *table, const struct tally *tally)
{
    if (tally_never_wrapped(tally))
        table_cell(table, "never");
    else if (tally->tagged_trials > 0)
        table_cell(table, human_number((double)tally->wraps / (double)tally->tagged_trials).text);
    else
        table_cell(table, "");
}

void section_widths(struct page *page, const struct analysis *analysis)
{
    struct table table = {
        .page = page,
        .titles = {"bits", "trials", "failed", "share", "95% interval", "wraps/trial"},
    };
    size_t column = 6;

    for (enum outcome outcome = OUTCOME_OK + 1; outcome < OUTCOME_COUNT; outcome++)
        table.titles[column++] = outcome_name(outcome);
    for (uint32_t bits = 0; bits <= MAX_BITS; bits++) {
        const struct tally *const tally = &analysis->summary->widths[bits];
        const uint64_t trials = tally_trials(tally);
        const struct interval interval = wilson_interval(tally_failures(tally), trials);

        if (!was_tried(tally))
            continue;
        table_cell(&table, bits > 0 ? human_count(bits).text : "-");
        table_cell(&table, human_count(trials).text);
        table_cell(&table, human_count(tally_failures(tally)).text);
        table_cell(&table, human_percent(failure_share(tally)).text);
        if (trials > 0)
            table_cellf(&table, "%s to %s", human_percent(interval.low).text,
                        human_percent(interval.high).text);
        else
            table_cell(&table, "-");
        wraps_cell(&table, tally);
        for (enum outcome outcome = OUTCOME_OK + 1; outcome < OUTCOME_COUNT; outcome++)
            count_cell(&table, tally->outcomes[outcome]);
    }
    table_end(&table);

    const uint64_t errors = analysis->total.outcomes[OUTCOME_ERROR];

    if (errors > 0)
        page_say(page, TONE_WARNING,
                 "The machine spoiled %s trial%s (\"error\"): counted neither as trials nor as "
                 "failures.",
                 human_count(errors).text, plural(errors));
}

struct phrase explain_shape(const struct sigmoid *fit)
{
    struct phrase why = {{0}};

    switch (fit->shape) {
    case SHAPE_FALLING:
        break;
    case SHAPE_NO_TRIALS:
        phrase_add(&why, "there are no trials.");
        break;
    case SHAPE_NEVER_WRAPPED:
        phrase_add(&why, "counters never wrapped at any width tried.");
        break;
    case SHAPE_ALL_PASS:
        phrase_add(&why, "no trial failed at a width that can be fitted. Try narrower widths.");
        break;
    case SHAPE_ALL_FAIL:
        phrase_add(&why, "every trial failed at each width that can be fitted. Try wider widths.");
        break;
    case SHAPE_ONE_WIDTH:
        phrase_add(&why, "only one width, %u bits, can be fitted, and a curve needs at least two.",
                   fit->widest);
        break;
    case SHAPE_STEP:
        if (fit->widest_failure == fit->narrowest_pass)
            phrase_add(&why, "only %u bits has both failures and passes", fit->widest_failure);
        else
            phrase_add(&why, "every trial failed up to %u bits and none from %u",
                       fit->widest_failure, fit->narrowest_pass);
        phrase_add(
            &why,
            ". A clean step has no finite slope; more trials on either side of it may find one.");
        break;
    case SHAPE_NOT_FALLING:
        phrase_add(&why, "failures do not get rarer as the width grows, which is not how "
                         "wraparound behaves. Look for another cause, or run more trials.");
        break;
    }
    return why;
}

void section_fit(struct page *page, const struct analysis *analysis)
{
    const struct sigmoid *const fit = &analysis->fit;
    struct phrase interval = {{0}};

    if (fit->shape != SHAPE_FALLING) {
        page_say(page, TONE_PLAIN, "No sigmoid: %s", explain_shape(fit).text);
        return;
    }
    if (!isnan(fit->midpoint_interval.low))
        phrase_add(&interval, " (95%% interval %.2f to %.2f)", fit->midpoint_interval.low,
                   fit->midpoint_interval.high);
    page_say(page, TONE_PLAIN,
             "Sigmoid: midpoint %.2f bits%s%s, slope %.3g per bit (standard error %.2g), "
             "deviance %.1f.",
             fit->midpoint, interval.text,
             fit->midpoint < fit->narrowest || fit->midpoint > fit->widest
                 ? ", outside the widths tried"
                 : "",
             fit->slope, fit->slope_error, fit->deviance);
    if (isnan(fit->midpoint_interval.low))
        page_say(page, TONE_WARNING,
                 "These trials are too few to show that the curve falls at all: the slope may be "
                 "zero, and the midpoint has no interval.");
    if (sigmoid_fits_badly(fit))
        page_say(page, TONE_WARNING,
                 "The sigmoid fits badly (p %s %.1g): the curve has another shape, so its "
                 "intervals are too narrow and its extrapolation is not to be trusted.",
                 fit->p_value < 1e-4 ? "<" : "=", fmax(fit->p_value, 1e-4));
}

void say_schedule_caveat(struct page *page, const struct analysis *analysis)
{
    if (!has_parameters(analysis->summary))
        return;
    if (analysis->simulated)
        page_say(page, TONE_WARNING,
                 "These figures are simulated, and counted in operations (ops). They describe the "
                 "sim schedule, not production.");
    else if (analysis->summary->experiment.schedule == SCHEDULE_CHAOS)
        page_say(page, TONE_WARNING,
                 "These times describe the chaos schedule, which injects stalls to provoke "
                 "failures, not production.");
}

static void estimate_row(struct table *table, const struct analysis *analysis, uint32_t bits)
{
    const struct estimate estimate = estimate_at(analysis, bits);

    table_cellf(table, "%u%s", bits, estimate.extrapolated ? "*" : " ");
    table_cell(table, human_length(analysis, estimate.cautious).text);
    if (isnan(estimate.sigmoid)) {
        table_cell(table, "");
        table_cell(table, "");
        return;
    }
    table_cell(table, human_length(analysis, estimate.sigmoid).text);
    table_cell(table, human_lengths(analysis, estimate.sigmoid_interval).text);
}

static void say_which_to_rely_on(struct page *page, const struct analysis *analysis)
{
    const struct sigmoid *const fit = &analysis->fit;

    page_say(page, TONE_PLAIN,
             "Rely on the cautious bound: it assumes only that each further bit halves the "
             "hazard.%s",
             fit->shape == SHAPE_FALLING
                 ? " The sigmoid is a guess at the curve's shape, and its interval holds only if "
                   "the guess does."
                 : "");
    if (fit->slope < M_LN2)
        page_say(page, TONE_PLAIN,
                 "The fitted curve falls by less than half with each bit, so far out it is the "
                 "gloomier of the two. A census measures how the tail really falls.");
}

bool section_estimates(struct page *page, const struct analysis *analysis,
                       const struct report *report)
{
    struct table table = {
        .page = page,
        .titles = {"bits ", "cautious bound", "sigmoid", "<sigmoid's 95% interval"},
    };
    bool bounded = false;
    bool unbounded = false;
    bool extrapolated = false;

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        if (!is_estimated(report, bits))
            continue;

        const struct estimate estimate = estimate_at(analysis, bits);

        bounded = bounded || !isnan(estimate.cautious);
        unbounded = unbounded || isnan(estimate.cautious);
        extrapolated = extrapolated || estimate.extrapolated;
        estimate_row(&table, analysis, bits);
    }
    if (!bounded && analysis->fit.shape != SHAPE_FALLING) {
        page_say(page, TONE_PLAIN,
                 "No time to error can be given. A bound needs a width, no wider than the one "
                 "asked about and with no failure between them, at which counters wrapped and "
                 "some trials passed.");
        return false;
    }
    page_say(page, TONE_SUBTITLE, "Expected time until an error");
    table_end(&table);
    if (extrapolated)
        page_say(page, TONE_NOTE, "* extrapolated: outside the widths that were seen to fail");
    if (unbounded)
        page_say(page, TONE_NOTE, "- no tested width supports a bound");
    if (bounded)
        say_which_to_rely_on(page, analysis);
    return true;
}
