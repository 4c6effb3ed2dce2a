/* What trials that did not fail have shown. It is a bound at best, and sometimes nothing. */
#include "report/sections/sections.h"

#include <math.h>

/* A set of widths. */
struct span {
    uint32_t count;
    uint32_t narrowest;
    uint32_t widest;
    struct tally total;
};

static void span_add(struct span *span, uint32_t bits, const struct tally *tally)
{
    if (span->count++ == 0)
        span->narrowest = bits;
    span->widest = bits;
    tally_add(&span->total, tally);
}

static struct phrase span_name(const struct span *span)
{
    struct phrase name = {{0}};

    if (span->count == 1)
        phrase_add(&name, "%u bits", span->widest);
    else if (span->count == 2)
        phrase_add(&name, "%u and %u bits", span->narrowest, span->widest);
    else if (span->count == span->widest - span->narrowest + 1)
        phrase_add(&name, "%u to %u bits", span->narrowest, span->widest);
    else
        phrase_add(&name, "%u widths from %u to %u bits", span->count, span->narrowest,
                   span->widest);
    return name;
}

static void add_wraps(struct phrase *text, const struct analysis *analysis, uint32_t bits)
{
    const struct tally *const tally = &analysis->summary->widths[bits];

    if (is_program(analysis->summary))
        return;
    if (is_control(analysis->summary))
        phrase_add(text, " This is a control: it has no sequence numbers to wrap.");
    else if (bits == NO_BITS)
        phrase_add(text, " That says nothing about wraparound.");
    else if (too_short_to_wrap(tally, bits))
        phrase_add(text,
                   " That is no evidence about wraparound: a trial ran about %s operations, and a "
                   "counter of %u bits takes %s steps to wrap. \"reusectl hunt\" goes that far.",
                   human_number((double)tally->operations / (double)tally_trials(tally)).text, bits,
                   human_number(ldexp(1, (int)bits)).text);
    else if (tally->tagged_trials == 0)
        phrase_add(
            text, " Whether counters wrapped is not known%s.",
            analysis->fixed_width
                ? ", so this holds only for runs like these; \"reusectl hunt\" aims at a wrap"
                : "");
    else if (tally->wraps > 0)
        phrase_add(text, " Counters wrapped %s time%s.", human_count(tally->wraps).text,
                   plural(tally->wraps));
}

static void say_bound(struct page *page, const struct analysis *analysis, uint32_t bits)
{
    const struct tally *const tally = &analysis->summary->widths[bits];
    const uint64_t trials = tally_decided_passes(tally);
    struct phrase text = {{0}};

    phrase_add(&text, "No failure in %s %strial%s", human_count(trials).text,
               tally->undecided > 0 ? "decided " : "", plural(trials));
    if (!is_control(analysis->summary) && bits != NO_BITS)
        phrase_add(&text, " at %u bits", bits);
    phrase_add(&text, ": with 95%% confidence, at most %s of such trials fail%s.",
               human_percent(failure_interval(tally).high).text,
               tally->undecided > 0 ? ", even if every undecided one did" : "");
    add_wraps(&text, analysis, bits);
    page_say(page, TONE_PLAIN, "%s", text.text);
}

static void say_how_close(struct page *page, const struct analysis *analysis, uint32_t bits)
{
    const struct census *const census = analysis->census;
    const double trials = (double)tally_trials(&analysis->summary->widths[bits]);
    const uint64_t greatest = census_greatest_distance(census);

    if (census_is_beyond(census, bits))
        page_say(page, TONE_PLAIN,
                 "How close it came: in the census of this experiment the stalest tag that could "
                 "do harm was %s behind, %s of the way to a false match at %u bits.",
                 human_count(greatest).text,
                 human_percent(ldexp((double)greatest, -(int)bits)).text, bits);
    else
        page_say(page, TONE_PLAIN,
                 "How close it came: by the census of this experiment, the trials at %u bits can "
                 "be expected to have met %s false matches in all.",
                 bits, human_number(trials * census_false_matches(census, bits)).text);
}

static void say_no_evidence(struct page *page, const struct analysis *analysis,
                            const struct span *unwrapped)
{
    const uint64_t reached = unwrapped->total.highest_sequence;
    struct phrase text = {{0}};

    phrase_add(&text,
               "Counters never wrapped at %s, so those trials are no evidence about wraparound%s.",
               span_name(unwrapped).text,
               analysis->fit.shape == SHAPE_NEVER_WRAPPED ? "" : " and stay out of the fit");
    if (reached == 0) {
        phrase_add(&text, " No counter moved at all, so a longer trial would not help.");
    } else {
        const double per_step = analysis->trial_length / (double)reached;

        phrase_add(&text,
                   " The busiest got to %s. To wrap once, a trial (%s) would need about %s at %u "
                   "bits",
                   human_count(reached).text, analysis->simulated ? "--operations" : "--duration",
                   human_length(analysis, ldexp(per_step, (int)unwrapped->narrowest)).text,
                   unwrapped->narrowest);
        if (unwrapped->count > 1)
            phrase_add(&text, " and %s at %u",
                       human_length(analysis, ldexp(per_step, (int)unwrapped->widest)).text,
                       unwrapped->widest);
        phrase_add(&text, ".");
    }
    page_say(page, TONE_WARNING, "%s", text.text);
}

void section_evidence(struct page *page, const struct analysis *analysis)
{
    struct span clean = {0}; /* wider than every failure */
    struct span unwrapped = {0};
    struct span failed_unwrapped = {0};

    for (uint32_t bits = 0; bits <= MAX_BITS; bits++) {
        const struct tally *const tally = &analysis->summary->widths[bits];
        const bool failed = tally_failures(tally) > 0;

        if (failed)
            clean = (struct span){0};
        else if (tally_decided_passes(tally) > 0)
            span_add(&clean, bits, tally);
        if (bits != NO_BITS && tally_never_wrapped(tally))
            span_add(failed ? &failed_unwrapped : &unwrapped, bits, tally);
    }
    if (failed_unwrapped.count > 0)
        page_say(page, TONE_WARNING,
                 "At %s, trials failed although no counter wrapped. That is a bug of another "
                 "kind: more bits will not cure it, and no estimate covers it.",
                 span_name(&failed_unwrapped).text);
    if (clean.count > 0)
        say_bound(page, analysis, clean.narrowest);
    if (unwrapped.count > 0)
        say_no_evidence(page, analysis, &unwrapped);
    if (clean.count > 0 && clean.narrowest != NO_BITS && analysis->census_predicts)
        say_how_close(page, analysis, clean.narrowest);
    else if (clean.count > 0 && clean.narrowest != NO_BITS && !analysis->census &&
             analysis->total.tagged_trials > 0 && tally_failures(&analysis->total) == 0)
        page_say(page, TONE_PLAIN,
                 "To see how close it came, run \"reusectl census\" on the same experiment.");
}
