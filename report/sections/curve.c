/* The measured curve: counts by width, the fit, and the times that follow from it. */
#include "report/sections/sections.h"

#include <math.h>
#include <string.h>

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

static void width_row(struct table *table, const struct tally *tally, uint32_t bits)
{
    const struct interval interval = failure_interval(tally);

    table_cell(table, bits != NO_BITS ? human_count(bits).text : "-");
    table_cell(table, human_count(tally_trials(tally)).text);
    table_cell(table, human_count(tally_failures(tally)).text);
    count_cell(table, tally->undecided);
    table_cell(table, human_percent(failure_share(tally)).text);
    if (isnan(interval.high))
        table_cell(table, "-");
    else
        table_cellf(table, "%s to %s", human_percent(interval.low).text,
                    human_percent(interval.high).text);
    wraps_cell(table, tally);
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        if (outcome_is_failure(outcome))
            count_cell(table, tally->outcomes[outcome]);
    }
    count_cell(table, tally->outcomes[OUTCOME_ERROR]);
}

static void say_what_was_not_checked(struct page *page, const struct analysis *analysis)
{
    const struct tally *const total = &analysis->total;
    const uint64_t spoiled = total->outcomes[OUTCOME_ERROR];

    if (spoiled > 0)
        page_say(page, TONE_WARNING,
                 "The machine spoiled %s trial%s: counted neither as trials nor as failures.",
                 human_count(spoiled).text, plural(spoiled));
    if (total->undecided > 0)
        page_say(page, TONE_WARNING,
                 "%s trial%s undecided: nothing was seen to fail, but the history could not be "
                 "judged, or the adapter let nothing through. No figure here takes such a trial "
                 "for a pass, and upper limits count it "
                 "as a failure.",
                 human_count(total->undecided).text, total->undecided == 1 ? " is" : "s are");
    if (total->races_ignored > 0)
        page_say(page, TONE_WARNING, "%s data race%s passed over, as --ignore-races asked.",
                 human_count(total->races_ignored).text,
                 total->races_ignored == 1 ? " was" : "s were");
}

void section_widths(struct page *page, const struct analysis *analysis)
{
    struct table table = {
        .page = page,
        .titles = {"bits", "trials", "failed", "undecided", "share", "95% interval", "wraps/trial"},
    };
    size_t column = 0;

    while (table.titles[column])
        column++;
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        if (outcome_is_failure(outcome))
            table.titles[column++] = outcome_name(outcome);
    }
    table.titles[column] = "spoiled";
    for (uint32_t bits = NO_BITS; bits <= MAX_BITS; bits++) {
        if (was_tried(&analysis->summary->widths[bits]))
            width_row(&table, &analysis->summary->widths[bits], bits);
    }
    table_end(&table);
    if (was_tried(&analysis->summary->widths[NO_BITS]) && !is_control(analysis->summary) &&
        !is_program(analysis->summary))
        page_say(page, TONE_NOTE, "- no counter of up to %d bits was found in this code", MAX_BITS);
    say_what_was_not_checked(page, analysis);
}

void say_definition(struct page *page, enum term term)
{
    static const char *const definitions[] = {
        [TERM_HAZARD] = "The hazard is how many failures a trial would have, on average, if it "
                        "went on after each: -ln(1 - p), where p is the share of trials that fail. "
                        "The time to failure is the length of a trial divided by the hazard.",
        [TERM_SIGMOID] = "The sigmoid is an S-shaped curve fitted to the shares that failed. At "
                         "its midpoint half of the trials fail.",
        [TERM_DEVIANCE] = "The deviance measures how far the counts lie from the curve. In a good "
                          "fit it is not much more than the number of widths.",
    };

    if (!(page->defined >> term & 1))
        page_say(page, TONE_NOTE, "%s", definitions[term]);
    page->defined |= 1U << term;
}

void section_fit(struct page *page, const struct analysis *analysis)
{
    const struct sigmoid *const fit = &analysis->fit;
    struct phrase interval = {{0}};

    if (fit->shape != SHAPE_FALLING) {
        page_say(page, TONE_PLAIN, "No sigmoid: %s", explain_shape(fit).text);
        if (fit->shape == SHAPE_ONE_WIDTH && has_parameters(analysis->summary))
            page_say(page, TONE_NOTE,
                     "For a curve, repeat the stress command with --for 1m in place of --bits and "
                     "--trials. It then chooses the widths itself.");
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
    say_definition(page, TERM_SIGMOID);
    say_definition(page, TERM_DEVIANCE);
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
             "hazard, in runs like these trials.%s",
             fit->shape == SHAPE_FALLING
                 ? " The sigmoid is a guess at the curve's shape, and its interval holds only if "
                   "the guess does."
                 : "");
    say_definition(page, TERM_HAZARD);
    if (fit->slope < M_LN2)
        page_say(page, TONE_PLAIN,
                 "The fitted curve falls by less than half with each bit, so at wide widths it "
                 "gives the shorter time of the two. A census measures how the tail really falls.");
}

/* Gives each reason once, for the widths in a row that share it. */
static void say_why_withheld(struct page *page, const struct analysis *analysis,
                             const struct report *report, enum tone tone)
{
    struct phrase widths = {{0}};
    struct phrase reason = {{0}};

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS + 1; bits++) {
        struct phrase next = {{0}};

        if (bits <= MAX_BITS && !is_asked_about(report, bits))
            continue;
        if (bits <= MAX_BITS)
            next = explain_bound(analysis, cautious_bound_of(analysis, bits));
        if (strcmp(next.text, reason.text) != 0) {
            if (*reason.text)
                page_say(page, tone, "No cautious bound at %s bits: %s.", widths.text, reason.text);
            widths = (struct phrase){{0}};
            reason = next;
        }
        phrase_add(&widths, "%s%u", *widths.text ? ", " : "", bits);
    }
}

void section_estimates(struct page *page, const struct analysis *analysis,
                       const struct report *report)
{
    struct table table = {
        .page = page,
        .titles = {"bits ", "cautious bound", "sigmoid", "<sigmoid's 95% interval"},
    };
    bool bounded = false;
    bool extrapolated = false;

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        if (!is_asked_about(report, bits))
            continue;

        const struct estimate estimate = estimate_at(analysis, bits);

        bounded = bounded || !isnan(estimate.cautious);
        extrapolated = extrapolated || estimate.extrapolated;
        estimate_row(&table, analysis, bits);
    }
    if (!bounded && analysis->fit.shape != SHAPE_FALLING) {
        say_why_withheld(page, analysis, report, TONE_PLAIN);
        return;
    }
    page_say(page, TONE_SUBTITLE, "Expected time to failure");
    table_end(&table);
    if (extrapolated)
        page_say(page, TONE_NOTE, "* extrapolated: outside the widths that were seen to fail");
    say_why_withheld(page, analysis, report, TONE_WARNING);
    if (bounded)
        say_which_to_rely_on(page, analysis);
    else
        page_say(page, TONE_WARNING,
                 "Do not rely on the sigmoid in its place: it is a guess at the curve's shape.");
}
