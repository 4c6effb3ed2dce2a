/* Why a figure is missing, or what it rests on, in the same words for every format. */
#include "report/analysis.h"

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
        phrase_add(
            &why,
            "a curve needs at least two widths, and %u bits is the only one that can be fitted.",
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
    case SHAPE_UNDECIDED:
        phrase_add(&why, "every trial that could be fitted is undecided.");
        break;
    case SHAPE_FIXED_WIDTH:
        phrase_add(&why, "this code does not take its width from --bits, so it has no curve.");
        break;
    }
    return why;
}

struct phrase explain_bound(const struct analysis *analysis, struct cautious_bound bound)
{
    const struct tally *const tally = &analysis->summary->widths[bound.at_bits];
    const struct human trials = human_count(tally_trials(tally));
    const struct human failures = human_count(tally_failures(tally));
    struct phrase why = {{0}};

    switch (bound.status) {
    case BOUND_GIVEN:
        break;
    case BOUND_UNTESTED:
        phrase_add(&why, "there are no trials at that width or a narrower one");
        break;
    case BOUND_NO_WRAPS:
        phrase_add(&why, "%s at %u bits",
                   tally_never_wrapped(tally) ? "counters never wrapped"
                                              : "the trials were too short for a counter to wrap",
                   bound.at_bits);
        break;
    case BOUND_TOO_FEW:
        phrase_add(&why, "there are too few trials at %u bits; run more", bound.at_bits);
        break;
    case BOUND_SATURATED:
        phrase_add(&why,
                   "%s of %s failed at %u bits, and where more than a third of the trials fail "
                   "the hazard cannot be read from them%s",
                   failures.text, trials.text, bound.at_bits,
                   analysis->fixed_width ? "" : "; test wider widths");
        break;
    case BOUND_UNDECIDED:
        phrase_add(&why, "%s of the %s trials at %u bits are undecided, and may hide failures",
                   human_count(tally->undecided).text, trials.text, bound.at_bits);
        break;
    case BOUND_CONTRADICTED:
        phrase_add(&why,
                   "the counts contradict halving: %s of %s failed at %u bits, more than the "
                   "trials at %u bits allow; test wider widths, or look for another cause",
                   failures.text, trials.text, bound.at_bits, bound.from_bits);
        break;
    case BOUND_OTHER_BUG:
        phrase_add(&why, "trials failed at %u bits, where no counter had wrapped", bound.at_bits);
        break;
    case BOUND_OTHER_WIDTH:
        phrase_add(&why, "the code has no counter of that width");
        break;
    }
    return why;
}

static void explain_no_evidence(struct phrase *why, const struct analysis *analysis,
                                const struct report *report)
{
    const struct cautious_bound bound = cautious_bound_of(analysis, MAX_BITS);

    if (is_control(analysis->summary)) {
        phrase_add(why, "This is a control: it has no sequence numbers.");
        return;
    }
    if (analysis->fixed_width) {
        phrase_add(why, "This code does not take its width from --bits, so nothing was measured "
                        "about other widths.");
        return;
    }
    if (!analysis->census)
        phrase_add(why, "This experiment has no census");
    else if (!analysis->census_predicts)
        phrase_add(why, "The census saw no stale tag at a site that can do harm");
    else
        phrase_add(why, "More trials failed than the census can explain");
    if (report->target_seconds == 0)
        phrase_add(why, ", so nothing is known about stalls.");
    else if (tally_trials(&analysis->total) == 0)
        phrase_add(why, ", and there are no trials of narrower widths to go by.");
    else if (bound.status == BOUND_GIVEN)
        phrase_add(why, ", and how long its trials took is not known.");
    else
        phrase_add(why, ", and its trials give no cautious bound: %s.",
                   explain_bound(analysis, bound).text);
}

static const char *why_tags_age(const struct analysis *analysis)
{
    return analysis->census->counter_count > 0
               ? "In code without annotations, tags must be assumed to age in memory."
               : "Some tags are stored in memory, where they age with no stall at all.";
}

struct phrase explain_advice(const struct analysis *analysis, const struct report *report)
{
    const struct human target = human_seconds(report->target_seconds);
    const struct human stall = human_seconds(report->worst_stall_seconds);
    struct phrase why = {{0}};

    switch (advice_for(analysis, report).basis) {
    case ADVICE_ANY_AGE_STORED:
        phrase_add(&why,
                   "%s This width gives a time to failure of %s even if every stale tag is old "
                   "enough to match.",
                   why_tags_age(analysis), target.text);
        if (analysis->census->counter_count > 0)
            phrase_add(&why,
                       " That is at the speed of the instrumented form, so add a bit for each "
                       "doubling by which the plain form is faster.");
        break;
    case ADVICE_ANY_AGE_NO_LIMIT:
        phrase_add(&why,
                   "Only a stall ages a tag here. This width gives a time to failure of %s "
                   "however long stalls last. With a limit on them that you can defend, %s.",
                   target.text,
                   report->worst_stall_seconds > 0
                       ? "fewer bits may do, but this census has no top rate: run it again"
                       : "--worst-stall may allow fewer bits");
        break;
    case ADVICE_STALL:
        phrase_add(&why,
                   "Only a stall ages a tag here, and no owner can wrap this width during a stall "
                   "of %s.",
                   stall.text);
        if (report->target_seconds > 0)
            phrase_add(&why, " It also gives a time to failure of %s.", target.text);
        break;
    case ADVICE_CAUTIOUS:
        phrase_add(&why,
                   "There is no census to go by, so this is the width at which the cautious bound "
                   "on the time to failure reaches %s. It does not allow for tags that are older "
                   "than a trial.",
                   target.text);
        break;
    case ADVICE_OTHER_BUG:
        phrase_add(&why, "Trials failed although no counter had wrapped. No width cures that bug.");
        break;
    case ADVICE_NEEDS_TARGET:
        phrase_add(&why, "%s So a limit on stalls does not protect them. Give --target.",
                   why_tags_age(analysis));
        break;
    case ADVICE_NEEDS_RATE:
        phrase_add(&why, "The census has no top rate for an owner that runs alone. Run it again.");
        break;
    case ADVICE_NO_EVIDENCE:
        explain_no_evidence(&why, analysis, report);
        break;
    }
    return why;
}
