/* Whose turn it is in a soak, and for how long. Each combination gets a like share of the time. */
#ifndef CLI_ROTA_H
#define CLI_ROTA_H

#include "cli/targets.h"

/* One target at one width. */
struct shift {
    const struct target *target;
    uint32_t bits;
    struct experiment experiment; /* the target's, with a length that may have grown */
    uint64_t started;
    bool out_of_reach; /* its counters have not wrapped, and no trial that would do so fits */

    /* The rota's own. */
    uint64_t next_length; /* takes effect when no trial is under way; else 0 */
    uint32_t under_way;
    uint64_t cost_ns; /* of its latest trial */
    bool held_up;     /* that trial took far longer than expected, and was not billed for it */
    uint64_t spent_ns;
    uint64_t wrapped; /* passes at this length, by whether they wrapped */
    uint64_t unwrapped;
    double reached; /* the sum of how far the latter got */
    uint32_t errors_in_a_row;
    uint64_t rests_until_ns;
};

struct rota {
    struct shift *shifts; /* from malloc() */
    size_t count;
    uint64_t longest_ns; /* that a trial may grow to */
};

/* False if memory ran out. With `fixed`, trials keep their length. */
bool rota_init(struct rota *rota, const struct targets *targets, struct number_list widths,
               uint64_t budget_ns, bool fixed);

/* The shift that is to start a trial now; NULL if there is none. */
struct shift *rota_next(struct rota *rota, uint64_t now_ns, uint64_t left_ns);

/* Whether rota_next() may still have a shift to give, if not now then after a rest. */
bool rota_has_work(const struct rota *rota, uint64_t left_ns);

/* `cost_ns` is all that the trial took, its set-up and its check included. */
void rota_finish(const struct rota *rota, struct shift *shift, const struct trial *trial,
                 uint64_t now_ns, uint64_t cost_ns);

#endif
