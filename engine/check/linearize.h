/*
 * Decides whether a history is linearizable, object by object. That is NP-complete, so the work is
 * bounded, and a history that would need more is undecided: never a pass, and never a violation.
 *
 * Three methods are tried in turn. A narrow search finds an order for most histories that have one.
 * A set of all reachable states refutes a result that no state explains. The full search decides
 * the rest, if few calls overlap.
 *
 * A long history can be judged in windows. A boundary carries two things from one to the next: a
 * state that the calls so far can really lead to, on which a yes rests, and a set that holds every
 * such state, on which a no rests.
 */
#ifndef ENGINE_CHECK_LINEARIZE_H
#define ENGINE_CHECK_LINEARIZE_H

#include "engine/check/reachable.h"

/* It starts zeroed, which stands for the start of the history. */
struct boundary {
    struct boundary_object {
        uint64_t object;
        uint64_t reached;
        struct state_set possible;
    } * objects; /* rising; one that is not listed is still in its first state */
    size_t count;
    /* Changes from after the cut that the order needed before it. `reached` includes them. */
    struct call *early;
    size_t early_count;
};

struct linearize_request {
    struct model *model;
    const struct call_log *log;
    bool full_search_only;       /* as released, so that stored trials come out as they did */
    const struct boundary *from; /* or NULL */
    /*
     * If not NULL, this empty boundary is filled in for the moment when `cut` calls had returned.
     * Its sets of possible states are known only if that is the end of the log.
     */
    struct boundary *to;
    uint32_t cut;
};

/* On no, `unexplained` is the first call that no order gets past. */
enum linearize_result linearize(const struct linearize_request *request,
                                const struct call **unexplained);

/* Leaves it empty. */
void boundary_release(struct boundary *boundary);

#endif
