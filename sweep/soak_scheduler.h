/*
 * The soak scheduler decides which combination of target and width runs next, and for how long.
 *
 * The combination that has had the least time goes next, so each gets a like share of the budget. A
 * trial in which no counter wraps says nothing about wraparound, so a combination's trials grow
 * until most of them wrap, if such a trial fits in its share. After a spoiled trial a combination
 * rests for a while. The scheduler reads no clock: the caller tells it the time.
 */
#ifndef SWEEP_SOAK_SCHEDULER_H
#define SWEEP_SOAK_SCHEDULER_H

#include "sweep/target.h"

/* One target at one width. */
struct soak_job {
    const struct target *target;
    uint32_t bits;
    struct experiment experiment; /* the target's, with a length that may have grown */
    uint64_t started;
    bool out_of_reach; /* its counters have not wrapped, and no trial that would do so fits */

    /* The scheduler's own. */
    uint64_t next_length; /* takes effect when no trial is under way; else 0 */
    uint32_t under_way;
    uint64_t cost_ns; /* of its latest trial */
    bool held_up;     /* that trial took far longer than expected, and was not billed for it */
    uint64_t spent_ns;
    uint64_t wrapped; /* passes at this length, by whether they wrapped */
    uint64_t unwrapped;
    double reached; /* the sum of how far the latter got */
    uint32_t spoiled_in_a_row;
    uint64_t rests_until_ns;
};

struct soak_scheduler {
    struct soak_job *jobs; /* from malloc() */
    size_t count;
    uint64_t longest_ns; /* that a trial may grow to */
};

/* False if memory ran out. With `fixed`, trials keep their length. */
bool soak_scheduler_init(struct soak_scheduler *scheduler, const struct targets *targets,
                         uint64_t budget_ns, bool fixed);

/* The job that is to start a trial now; NULL if there is none. */
struct soak_job *soak_scheduler_next(struct soak_scheduler *scheduler, uint64_t now_ns,
                                     uint64_t left_ns);

/* Whether soak_scheduler_next() may still have a job to give, if not now then after a rest. */
bool soak_scheduler_has_work(const struct soak_scheduler *scheduler, uint64_t left_ns);

/* `cost_ns` is all that the trial took, its set-up and its check included. */
void soak_scheduler_finish(const struct soak_scheduler *scheduler, struct soak_job *job,
                           const struct trial *trial, uint64_t now_ns, uint64_t cost_ns);

#endif
