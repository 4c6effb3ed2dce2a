#include "stats/fit.h"

#include <math.h>

enum { MAX_NEWTON_STEPS = 500, MAX_HALVINGS = 60 };

/* Below this a slope is rounding noise, and the midpoint anywhere at all. */
#define LEAST_SLOPE 1e-7
#define BAD_FIT_P_VALUE 0.01

struct interval wilson_interval(uint64_t failures, uint64_t trials)
{
    if (trials == 0)
        return (struct interval){NAN, NAN};

    const double n = (double)trials;
    const double x = (double)failures;
    const double z2 = Z_95 * Z_95;
    const double reach = Z_95 * sqrt(x * (n - x) / n + z2 / 4);

    return (struct interval){
        .low = failures == 0 ? 0 : (x + z2 / 2 - reach) / (n + z2),
        .high = failures == trials ? 1 : (x + z2 / 2 + reach) / (n + z2),
    };
}

static uint64_t decided_trials(const struct tally *tally)
{
    return tally_failures(tally) + tally_decided_passes(tally);
}

struct interval failure_interval(const struct tally *tally)
{
    const uint64_t trials = tally_trials(tally);

    if (decided_trials(tally) == 0)
        return (struct interval){NAN, NAN};
    return (struct interval){wilson_interval(tally_failures(tally), trials).low,
                             wilson_interval(trials - tally_decided_passes(tally), trials).high};
}

double failure_share(const struct tally *tally)
{
    const uint64_t trials = decided_trials(tally);

    return trials > 0 ? (double)tally_failures(tally) / (double)trials : NAN;
}

double hazard_of(double probability)
{
    return -log1p(-probability);
}

double probability_of(double hazard)
{
    return -expm1(-hazard);
}

double softplus(double x)
{
    return x > 0 ? x + log1p(exp(-x)) : log1p(exp(x));
}

bool is_evidence(const struct tally *tally)
{
    return decided_trials(tally) > 0 && !tally_never_wrapped(tally);
}

struct observation {
    double bits;
    double failures;
    double passes;
};

struct sample {
    struct observation at[MAX_BITS + 1];
    size_t count;
};

/* The log odds of failure are level - slope * (bits - centre). */
struct line {
    double centre;
    double level;
    double slope;
};

static double log_odds(struct line line, double bits)
{
    return line.level - line.slope * (bits - line.centre);
}

static double logistic(double odds)
{
    return exp(-softplus(-odds));
}

static double deviance_at(const struct observation *seen, struct line line)
{
    const double odds = log_odds(line, seen->bits);
    const double trials = seen->failures + seen->passes;
    double half = 0;

    if (seen->failures > 0)
        half += seen->failures * (log(seen->failures / trials) + softplus(-odds));
    if (seen->passes > 0)
        half += seen->passes * (log(seen->passes / trials) + softplus(odds));
    return 2 * half;
}

static double deviance(const struct sample *sample, struct line line)
{
    double sum = 0;

    for (size_t index = 0; index < sample->count; index++)
        sum += deviance_at(&sample->at[index], line);
    return fmax(sum, 0);
}

static double weight_at(const struct observation *seen, struct line line)
{
    const double odds = log_odds(line, seen->bits);

    return (seen->failures + seen->passes) * logistic(odds) * logistic(-odds);
}

struct curvature {
    double level_score;
    double slope_score;
    double level_information;
    double slope_information;
};

/* Moves the line's centre to where the information matrix is diagonal, and measures it there. */
static struct curvature recentre(const struct sample *sample, struct line *line)
{
    struct curvature result = {0};
    double moment = 0;

    for (size_t index = 0; index < sample->count; index++) {
        const double weight = weight_at(&sample->at[index], *line);

        result.level_information += weight;
        moment += weight * sample->at[index].bits;
    }

    const double centre = moment / result.level_information;

    *line = (struct line){centre, log_odds(*line, centre), line->slope};
    for (size_t index = 0; index < sample->count; index++) {
        const struct observation *const seen = &sample->at[index];
        const double odds = log_odds(*line, seen->bits);
        const double residual = seen->failures * logistic(-odds) - seen->passes * logistic(odds);
        const double offset = seen->bits - centre;

        result.level_score += residual;
        result.slope_score -= residual * offset;
        result.slope_information += weight_at(seen, *line) * offset * offset;
    }
    return result;
}

/* Newton's method. The likelihood is concave, so halving a step that overshoots is enough. */
static struct line maximise_likelihood(const struct sample *sample)
{
    struct line line = {0};

    for (int step = 0; step < MAX_NEWTON_STEPS; step++) {
        const struct curvature here = recentre(sample, &line);
        const double level_step = here.level_score / here.level_information;
        const double slope_step = here.slope_score / here.slope_information;
        const double length = fabs(level_step) + fabs(slope_step);
        const double before = deviance(sample, line);
        /* The step is limited, because a long one can land where every weight underflows. */
        double stride = fmin(1, 2 / length);
        struct line next = line;

        if (!(length > 1e-11))
            break;
        for (int halving = 0; halving < MAX_HALVINGS; halving++) {
            next.level = line.level + stride * level_step;
            next.slope = line.slope + stride * slope_step;
            /* Near the maximum, rounding hides the gain, so a short step is always taken. */
            if (length < 1e-4 || deviance(sample, next) <= before)
                break;
            stride /= 2;
        }
        line = next;
    }
    return line;
}

static double chi_square_tail(double x, uint32_t freedom)
{
    const bool odd = freedom % 2 == 1;
    double tail = odd ? erfc(sqrt(x / 2)) : 0;
    double term = exp(-x / 2) * (odd ? sqrt(2 * x / M_PI) : 1);

    for (uint32_t k = odd ? 3 : 2; k <= freedom; k += 2) {
        tail += term;
        term *= x / k;
    }
    return fmin(tail, 1);
}

/* A width where nothing was expected and nothing happened is no degree of freedom. */
static double goodness_of_fit(const struct sample *sample, struct line line)
{
    uint32_t telling = 0;

    if (sample->count <= 2)
        return NAN;
    for (size_t index = 0; index < sample->count; index++) {
        const struct observation *const seen = &sample->at[index];

        telling += weight_at(seen, line) >= 0.1 || deviance_at(seen, line) >= 1;
    }
    return chi_square_tail(deviance(sample, line), telling > 3 ? telling - 2 : 1);
}

/* The widths at which the band holds even odds. */
static struct interval fieller_interval(const struct sigmoid *fit)
{
    const double ratio = Z_95 * fit->slope_error / fit->slope;
    const double shrink = 1 - ratio * ratio;

    if (shrink <= 0)
        return (struct interval){NAN, NAN};

    const double offset = fit->midpoint - fit->centre;
    const double reach =
        hypot(ratio * offset, sqrt(shrink) * Z_95 * fit->centre_error / fit->slope);

    return (struct interval){fit->centre + (offset - reach) / shrink,
                             fit->centre + (offset + reach) / shrink};
}

static enum shape why_no_evidence(const struct tally widths[])
{
    enum shape shape = SHAPE_NO_TRIALS;

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        if (tally_never_wrapped(&widths[bits]))
            shape = SHAPE_NEVER_WRAPPED;
        else if (tally_trials(&widths[bits]) > 0)
            return SHAPE_UNDECIDED;
    }
    return shape;
}

/* Gathers the evidence, and tells whether the likelihood has a maximum at all. */
static enum shape survey(const struct tally widths[], struct sample *sample, struct sigmoid *fit)
{
    bool failed = false;
    bool passed = false;
    bool falls_somewhere = false;

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        const uint64_t failures = tally_failures(&widths[bits]);
        const uint64_t passes = tally_decided_passes(&widths[bits]);

        if (!is_evidence(&widths[bits]))
            continue;
        if (sample->count == 0)
            fit->narrowest = bits;
        fit->widest = bits;
        if (failures > 0)
            fit->widest_failure = bits;
        if (passes > 0 && !passed)
            fit->narrowest_pass = bits;
        falls_somewhere = falls_somewhere || (failed && passes > 0);
        failed = failed || failures > 0;
        passed = passed || passes > 0;
        sample->at[sample->count++] = (struct observation){bits, (double)failures, (double)passes};
    }
    if (sample->count == 0)
        return why_no_evidence(widths);
    if (!failed)
        return SHAPE_ALL_PASS;
    if (!passed)
        return SHAPE_ALL_FAIL;
    if (sample->count == 1)
        return SHAPE_ONE_WIDTH;
    if (fit->widest_failure <= fit->narrowest_pass)
        return SHAPE_STEP;
    return falls_somewhere ? SHAPE_FALLING : SHAPE_NOT_FALLING;
}

struct sigmoid no_sigmoid(enum shape shape)
{
    return (struct sigmoid){
        .shape = shape,
        .slope = NAN,
        .slope_error = NAN,
        .midpoint = NAN,
        .midpoint_error = NAN,
        .midpoint_interval = {NAN, NAN},
        .deviance = NAN,
        .p_value = NAN,
    };
}

struct sigmoid sigmoid_fit(const struct tally widths[MAX_BITS + 1])
{
    struct sample sample = {0};
    struct sigmoid fit = no_sigmoid(SHAPE_NO_TRIALS);

    fit.shape = survey(widths, &sample, &fit);
    if (fit.shape != SHAPE_FALLING)
        return fit;

    struct line line = maximise_likelihood(&sample);
    const struct curvature top = recentre(&sample, &line);

    if (!(line.slope > LEAST_SLOPE)) {
        fit.shape = SHAPE_NOT_FALLING;
        return fit;
    }
    fit.centre = line.centre;
    fit.centre_error = 1 / sqrt(top.level_information);
    fit.slope = line.slope;
    fit.slope_error = 1 / sqrt(top.slope_information);
    fit.midpoint = line.centre + line.level / line.slope;
    fit.midpoint_error =
        hypot(fit.centre_error, fit.slope_error * (fit.midpoint - fit.centre)) / fit.slope;
    fit.midpoint_interval = fieller_interval(&fit);
    fit.deviance = deviance(&sample, line);
    fit.p_value = goodness_of_fit(&sample, line);
    return fit;
}

bool sigmoid_fits_badly(const struct sigmoid *fit)
{
    return fit->p_value < BAD_FIT_P_VALUE;
}

double sigmoid_hazard(const struct sigmoid *fit, double bits, double errors)
{
    const double error = hypot(fit->centre_error, fit->slope_error * (bits - fit->centre));

    return softplus(fit->slope * (fit->midpoint - bits) + errors * error);
}

double paper_hazard(double bits)
{
    return softplus(1.53969 * (8.199181 - bits));
}
