/* Runs a simulated trial or a witness with the tracer on, and makes its trace. */
#ifndef HUNT_RENDER_TRACE_H
#define HUNT_RENDER_TRACE_H

#include "hunt/attempt.h"
#include "record/trace.h"

/* A trace with its heading and no events. */
void trace_begin(struct trace *trace, const struct trial_request *request);
/* Likewise, with the witness's counters. `request` is the one that runs it. */
void trace_begin_witness(struct trace *trace, const struct witness *witness,
                         const struct trial_request *request);
/* Adds the outcome, and for a failure the last event. */
void trace_conclude(struct trace *trace, const struct trial *trial);

/*
 * In the three that follow, a signal or a cancel check that gives up (EX_TEMPFAIL), a spoiled run
 * (EX_OSERR) and a workload that cannot be run are problems.
 */

/* Runs a trial of any schedule with no tracer. The trace has only its heading and its verdict. */
bool trace_outcome(struct trace *trace, const struct trial_request *request,
                   struct problem *problem);
/* A long trial takes two runs, and is refused if they differ. */
bool trace_record(struct trace *trace, const struct trial_request *request, struct attempt *attempt,
                  struct problem *problem);

/* How a witness is to be run. */
struct trace_options {
    bool fast_forward;
    bool real_threads;
    const struct cancel_check *cancel; /* may be NULL */
    /* If not NULL, it is told about ten times a second how far a lap has got. */
    void (*progress)(void *context, uint64_t done, uint64_t total);
    void *context;
};

/*
 * Runs a witness once, at nearly its untraced speed, and fills in witness->trace. It sets
 * witness->confirmed if the run skipped nothing and had the witness's ending; the caller judges
 * any other ending.
 */
bool trace_witness_with(struct witness *witness, const struct workload_info *info,
                        const struct trace_options *options, struct attempt *attempt,
                        struct problem *problem);
bool trace_witness(struct witness *witness, const struct workload_info *info, bool fast_forward,
                   const struct cancel_check *cancel, struct attempt *attempt,
                   struct problem *problem);

/* Makes the trace that a witness file carried ready to be shown, though nothing has been run. */
void trace_from_file(struct witness *witness);

/* Always false, with EX_DATAERR. */
bool trace_refuse_unrepeatable(const struct trace *trace, struct problem *problem);

#endif
