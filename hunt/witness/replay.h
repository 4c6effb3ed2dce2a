/*
 * Runs a witness or a stored trial again, and judges whether it went as it was recorded.
 *
 * A confirmed witness is run in full. One that is not confirmed is fast-forwarded as the hunt did,
 * unless the caller asks for confirmation. A full run that then ends in another way refutes the
 * extrapolation, and no failure is reported.
 */
#ifndef HUNT_WITNESS_REPLAY_H
#define HUNT_WITNESS_REPLAY_H

#include "hunt/render/trace.h"

struct replay {
    bool confirm; /* run every operation */
    bool altered; /* the experiment is not the recorded one, so any ending is accepted */
    struct trace_options options; /* but for fast_forward, which is decided here */

    bool inconclusive; /* on return: the full run failed, but not in the extrapolated way */
};

/* The result is in witness->trace. After a problem that is as it was. */
bool replay_witness(struct replay *replay, struct witness *witness,
                    const struct workload_info *info, struct problem *problem);
bool replay_trial(const struct replay *replay, struct trace *trace,
                  const struct trial_request *request, const struct trial *stored,
                  struct problem *problem);

/* For a run in the caller's own process: sets the plan up, and gives the trace its heading. */
void replay_begin_here(const struct replay *replay, struct witness *witness,
                       const struct trial_request *request, struct sim_plan *plan);
/* Warns that a trial on real threads cannot be repeated. */
void replay_note_inexact(struct trace *trace, const struct trial *stored);

#endif
