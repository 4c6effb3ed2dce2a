/* What an experiment showed, for a reader who reads nothing else. */
#include "report/sections/sections.h"

#include <math.h>

uint32_t only_width(const struct analysis *analysis)
{
    const uint64_t trials = tally_trials(&analysis->total);
    uint32_t bits = NO_BITS;

    while (bits <= MAX_BITS &&
           (trials == 0 || tally_trials(&analysis->summary->widths[bits]) != trials))
        bits++;
    return bits;
}

void say_measured_time(struct page *page, const struct analysis *analysis, uint32_t bits)
{
    const struct tally *const tally = &analysis->summary->widths[bits];
    const struct interval interval = failure_interval(tally);
    const double length = analysis->trial_length;
    struct phrase text = {{0}};

    phrase_add(&text, "%s of %s trial%s failed", human_count(tally_failures(tally)).text,
               human_count(tally_trials(tally)).text, plural(tally_trials(tally)));
    if (bits != NO_BITS)
        phrase_add(&text, " at %u bits", bits);
    if (isnan(length))
        phrase_add(&text, ".");
    else if (interval.high < 1)
        phrase_add(&text, ", so the time to failure is about %s (95%% interval %s).",
                   human_length(analysis, length / hazard_of(failure_share(tally))).text,
                   human_lengths(analysis, (struct interval){length / hazard_of(interval.high),
                                                             length / hazard_of(interval.low)})
                       .text);
    else
        phrase_add(&text, ", so the time to failure is under %s.",
                   human_length(analysis, length / hazard_of(interval.low)).text);
    page_say(page, TONE_PLAIN, "%s", text.text);
}

static void say_failures(struct page *page, const struct analysis *analysis)
{
    const struct tally *const widths = analysis->summary->widths;
    const struct tally *const total = &analysis->total;
    const uint64_t trials = tally_trials(total);
    uint32_t widest = MAX_BITS;

    while (widest > NO_BITS && tally_failures(&widths[widest]) == 0)
        widest--;
    if (total->undecided == trials)
        page_say(page, TONE_WARNING, "Nothing was shown: every trial is undecided.");
    else if (tally_failures(total) == 0 && total->undecided > 0)
        page_say(page, TONE_WARNING, "No trial failed, but %s of the %s could not be judged.",
                 human_count(total->undecided).text, human_count(trials).text);
    else if (tally_failures(total) == 0)
        page_say(page, TONE_PLAIN, "Nothing failed in %s trial%s.", human_count(trials).text,
                 plural(trials));
    else if (only_width(analysis) == widest)
        say_measured_time(page, analysis, widest);
    else
        page_say(page, TONE_PLAIN, "%s of %s trials failed, at widths of up to %s.",
                 human_count(tally_failures(total)).text, human_count(trials).text,
                 describe_width(widest).text);
}

static void say_cautious_time(struct page *page, const struct analysis *analysis, uint32_t bits)
{
    const struct estimate estimate = estimate_at(analysis, bits);
    const struct human time = human_length(analysis, estimate.cautious);

    if (estimate.bound.status != BOUND_GIVEN)
        page_say(page, TONE_PLAIN, "No time to failure can be promised at %u bits: %s.", bits,
                 explain_bound(analysis, estimate.bound).text);
    else if (estimate.bound.from_bits < bits)
        page_say(page, TONE_PLAIN,
                 "At %u bits, expect at least %s between failures. That is the cautious bound, "
                 "extrapolated from the trials at %u bits.",
                 bits, time.text, estimate.bound.from_bits);
    else
        page_say(page, TONE_PLAIN,
                 "At %u bits, expect at least %s between failures in runs like these.", bits,
                 time.text);
}

void section_conclusion(struct page *page, const struct analysis *analysis,
                        const struct report *report)
{
    const uint32_t bits = headline_bits(analysis, report);

    if (tally_trials(&analysis->total) > 0) {
        say_failures(page, analysis);
        /* The time that was measured at the code's own width says more than a bound on it. */
        if (bits != NO_BITS && !is_control(analysis->summary) &&
            !(analysis->fixed_width && tally_failures(&analysis->total) > 0))
            say_cautious_time(page, analysis, bits);
    } else if (was_tried(&analysis->total)) {
        page_say(page, TONE_WARNING, "Nothing was tested: the machine spoiled every trial.");
    } else if (!analysis->census) {
        page_say(page, TONE_PLAIN, "There are no trials.");
    }
    if (analysis->census_predicts && bits != NO_BITS && !wants_advice(report) &&
        census_refuted_at(analysis->summary) == 0)
        page_say(page, TONE_PLAIN,
                 "By the census, %u bits give at least %s between failures if tags get no older "
                 "than they did in it, and %s if they can be of any age. --target asks for the "
                 "width to take.",
                 bits, human_length(analysis, estimate_at(analysis, bits).census_bound).text,
                 human_length(analysis, analysis->trial_length /
                                            census_false_matches_at_worst(analysis->census, bits))
                     .text);
    else if (analysis->census && !analysis->census_predicts && !analysis->fixed_width &&
             !wants_advice(report))
        page_say(page, TONE_PLAIN, "The census saw no near miss, so it says nothing about widths.");
}
