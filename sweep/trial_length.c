/* Each length is an experiment of its own. Lengths are round, so that successive soaks share them.
 */
#include "sweep/trial_length.h"

#include <math.h>

/* A tag must be taken before a whole turn of the counter, and used after it. */
#define WANTED_TURNS 2.0
#define LEAST_TURNS 1.2
#define MOST_UNITS 1e9

static double decade_of(double number)
{
    double decade = 1;

    while (decade * 10 <= number)
        decade *= 10;
    return decade;
}

/* 1, 2, 5, 10, 20, ... */
static double round_up(double units)
{
    const double decade = decade_of(units);

    return decade * (units <= decade ? 1 : units <= 2 * decade ? 2 : units <= 5 * decade ? 5 : 10);
}

/* To its first digit. */
static double round_down(double units)
{
    return floor(units / decade_of(units)) * decade_of(units);
}

uint64_t length_to_wrap(uint32_t bits, uint64_t length, double reached, uint64_t unit,
                        double longest)
{
    if (reached <= 0)
        return 0;

    const double per_turn = ldexp((double)length / (double)unit / reached, (int)bits);
    const double most = round_down(fmin(longest / (double)unit, MOST_UNITS));
    const double units = fmin(round_up(WANTED_TURNS * per_turn), most);

    return units >= LEAST_TURNS * per_turn ? (uint64_t)units * unit : 0;
}
