/* Runs a simulated trial again to get its trace. */
#ifndef HUNT_RENDER_TRACE_H
#define HUNT_RENDER_TRACE_H

#include "hunt/attempt.h"
#include "record/trace.h"

/* A trace with its heading and no events. */
void trace_begin(struct trace *trace, const struct trial_request *request);
/* Adds the outcome, and for a failure the last event. */
void trace_conclude(struct trace *trace, const struct trial *trial);

/* As attempt_one(), but a signal (EX_TEMPFAIL) and a spoiled run (EX_OSERR) are problems. */
bool trace_attempt(const struct trial_request *request, struct attempt *attempt,
                   struct sim_log *log, struct problem *problem);

/* Takes two runs, and refuses them if they differ. */
bool trace_record(struct trace *trace, const struct trial_request *request, struct attempt *attempt,
                  struct problem *problem);
/*
 * Runs a witness once, at nearly its untraced speed, and fills in witness->trace. It sets
 * witness->confirmed if the run skipped nothing and had the witness's ending; the caller judges
 * any other ending. `cancel` may be NULL, and if it gives up the status is EX_TEMPFAIL.
 */
bool trace_witness(struct witness *witness, const struct workload_info *info, bool fast_forward,
                   const struct cancel_check *cancel, struct attempt *attempt,
                   struct problem *problem);
/* Always false, with EX_DATAERR. */
bool trace_refuse_unrepeatable(const struct trace *trace, struct problem *problem);

#endif
