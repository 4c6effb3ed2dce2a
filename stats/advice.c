#include "stats/advice.h"

#include "stats/bound.h"
#include "stats/near_miss.h"

#include <math.h>

/*
 * A tag can be held for twice the longest stall: a helper of a k-CAS hands its tag on in a DCSS,
 * and whoever helps that may stall as well. A discovered counter gets the same margin for another
 * reason: it was timed through calls that the user's own code may inline.
 */
enum { STALL_MARGIN = 2 };

/* No word holds a wider counter. */
enum { WIDEST_ADVICE = 128 };

uint32_t width_outlasting(double per_second, double stall_seconds)
{
    const double distance = per_second * STALL_MARGIN * stall_seconds;

    if (!(distance > 0))
        return 0;
    return distance < 1 << MIN_BITS ? MIN_BITS : (uint32_t)ilogb(distance) + 1;
}

double lap_seconds(const struct census_counter *counter)
{
    return counter->top_rate > 0 ? ldexp(1, (int)counter->bits) / (double)counter->top_rate : NAN;
}

double shortest_pause(const struct census_counter *counter)
{
    return lap_seconds(counter) / STALL_MARGIN;
}

/* A width's hazard per trial by some argument; NaN where the argument gives none. */
typedef double hazard_model(const struct summary *summary, uint32_t bits);

static double by_census(const struct summary *summary, uint32_t bits)
{
    return census_false_matches(summary->census, bits);
}

static double at_any_age(const struct summary *summary, uint32_t bits)
{
    return census_false_matches_at_worst(summary->census, bits);
}

static double by_trials(const struct summary *summary, uint32_t bits)
{
    return cautious_bound(summary->widths, bits).hazard;
}

/* The least width from which on the hazard is at most `most`. Past MAX_BITS each bit halves it. */
static uint32_t least_width(const struct summary *summary, hazard_model *model, double most)
{
    const double excess = model(summary, MAX_BITS) / most;
    uint32_t bits = MAX_BITS;

    if (isnan(excess))
        return 0;
    if (excess > 1)
        return (uint32_t)fmin(MAX_BITS + ceil(log2(excess)), WIDEST_ADVICE);
    while (bits > MIN_BITS && model(summary, bits - 1) <= most)
        bits--;
    return bits;
}

/* The hazard per trial that meets the target; NaN if there is none. */
static double tolerable_hazard(const struct summary *summary, uint64_t trials, uint64_t elapsed_ns,
                               struct goal goal)
{
    /* A simulated trial has no length in seconds but the time that it took. */
    const double trial_ns = summary->experiment.schedule == SCHEDULE_SIM
                                ? (double)elapsed_ns / (double)trials
                                : (double)summary->experiment.duration_ns;

    return goal.target_seconds > 0 && trial_ns > 0 ? trial_ns / 1e9 / goal.target_seconds : NAN;
}

static struct advice advise_by_census(const struct summary *summary, struct goal goal)
{
    const struct census *const census = summary->census;
    const double most = tolerable_hazard(summary, census->trials, census->elapsed_ns, goal);
    struct advice advice = {
        .by_bound = least_width(summary, by_census, most),
        .by_prediction = least_width(summary, by_census, most / harm_estimate(summary).share),
        .at_any_age = least_width(summary, at_any_age, most),
        .by_stall = width_outlasting(census_top_rate(census), goal.stall_seconds),
    };

    if (census_has_stored_site(census)) {
        advice.basis = goal.target_seconds > 0 ? ADVICE_ANY_AGE_STORED : ADVICE_NEEDS_TARGET;
        advice.bits = advice.at_any_age;
    } else if (advice.by_stall > 0) {
        advice.basis = ADVICE_STALL;
        advice.bits = advice.by_stall > advice.by_bound ? advice.by_stall : advice.by_bound;
    } else {
        advice.basis = goal.target_seconds > 0 ? ADVICE_ANY_AGE_NO_LIMIT : ADVICE_NEEDS_RATE;
        advice.bits = advice.at_any_age;
    }
    return advice;
}

struct advice advise(const struct summary *summary, struct goal goal)
{
    if (failure_without_wrap(summary->widths) > 0)
        return (struct advice){.basis = ADVICE_OTHER_BUG};
    if (census_saw_near_misses(summary->census) && census_refuted_at(summary) == 0)
        return advise_by_census(summary, goal);

    const struct tally total = summary_total(summary);
    const double most = tolerable_hazard(summary, tally_trials(&total), total.elapsed_ns, goal);
    const uint32_t bits = least_width(summary, by_trials, most);

    return (struct advice){.basis = bits > 0 ? ADVICE_CAUTIOUS : ADVICE_NO_EVIDENCE, .bits = bits};
}
