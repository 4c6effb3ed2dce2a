#include "hunt/render/trace.h"

#include "engine/sim/log.h"
#include "hunt/orders/hint.h"
#include "hunt/render/explain.h"
#include "hunt/render/select.h"

#include <string.h>

/* One run in a child. */
struct run {
    const struct trial_request *request;
    const struct trace_options *options;
    bool asked;
    bool finished;
    struct attempt attempt;
    uint32_t threads;
};

static void set_experiment(struct trace *trace, const struct experiment *experiment)
{
    snprintf(trace->workload, sizeof trace->workload, "%s", experiment->workload);
    snprintf(trace->ignored_races, sizeof trace->ignored_races, "%s", experiment->ignored_races);
    trace->size = experiment->size;
    trace->k = experiment->k;
    trace->memory = experiment->memory;
    trace->exact = experiment->schedule == SCHEDULE_SIM;
}

void trace_begin(struct trace *trace, const struct trial_request *request)
{
    memset(trace, 0, sizeof *trace);
    set_experiment(trace, request->experiment);
    trace->bits = request->bits;
    trace->threads = request->experiment->threads;
    trace->size = trial_size(request);
    trace->built = request->info->instrumented;
    trace->program = request->info->is_program;
    trace->confirmed = true;
}

void trace_begin_witness(struct trace *trace, const struct witness *witness,
                         const struct trial_request *request)
{
    trace_begin(trace, request);
    trace->counters = witness->counters;
    if (request->info->ignores_bits)
        trace->bits = trace->counters.count != 0 ? trace->counters.items[0].bits : NO_BITS;
}

static void set_outcome(struct trace *trace, const struct trial *trial)
{
    trace->outcome = trial->outcome;
    trace->operations = trial->operations;
    trace->undecided = trial->undecided;
    trace->races_ignored = trial->races_ignored;
    snprintf(trace->detail, sizeof trace->detail, "%s", trial->detail);
}

void trace_conclude(struct trace *trace, const struct trial *trial)
{
    set_outcome(trace, trial);
    if (outcome_is_failure(trial->outcome)) {
        struct trace_event *const verdict = &trace->events[trace->event_count++];

        *verdict = (struct trace_event){.kind = TRACE_VERDICT, .thread = TRACE_NO_THREAD};
        snprintf(verdict->text, sizeof verdict->text, "%s", trial->detail);
    }
}

void trace_from_file(struct witness *witness)
{
    struct trace *const trace = &witness->trace;

    set_experiment(trace, &witness->experiment);
    trace->outcome = witness->ending.outcome;
    trace->counters = witness->counters;
    trace->confirmed = witness->confirmed;
    trace->traced = trace->stored = true;
}

static bool ask_once(void *context, struct trial_request *request)
{
    struct run *const run = context;

    if (run->asked)
        return false;
    *request = *run->request;
    run->asked = true;
    return true;
}

static bool keep_result(void *context, const struct trial_request *request,
                        const struct trial_result *result)
{
    struct run *const run = context;

    (void)request;
    run->attempt = attempt_of(result);
    if (result->log && result->log->threads <= MAX_THREADS)
        run->threads = result->log->threads;
    run->finished = true;
    return true;
}

static bool may_continue(void *context)
{
    const struct cancel_check *const cancel = ((const struct run *)context)->options->cancel;

    return !cancel || cancel->may_continue(cancel->context);
}

static void watch_lap(void *context, const struct trial_request *request,
                      const volatile struct sim_log *log)
{
    const struct trace_options *const options = ((const struct run *)context)->options;

    (void)request;
    if (options->progress)
        options->progress(options->context, log->lap_done, log->lap_total);
}

static bool run_once(struct run *run, struct problem *problem)
{
    run->asked = run->finished = false;
    engine_run_watched(&(struct trial_source){run, ask_once, keep_result, may_continue}, watch_lap);
    if (!run->finished)
        return problem_set(problem, EX_TEMPFAIL, "interrupted");
    return attempt_is_usable(&run->attempt, problem);
}

bool trace_outcome(struct trace *trace, const struct trial_request *request,
                   struct problem *problem)
{
    struct run run = {request, .options = &(struct trace_options){0}};

    if (!run_once(&run, problem))
        return false;
    trace_begin(trace, request);
    trace_conclude(trace, &run.attempt.trial);
    return true;
}

bool trace_refuse_unrepeatable(const struct trace *trace, struct problem *problem)
{
    return problem_set(
        problem, EX_DATAERR,
        "%s failed, but does not repeat itself: two runs of one schedule differed. %s",
        trace->workload,
        trace->built ? "It depends on something that the simulator does not "
                       "control, such as the address of a variable or a file"
                     : "A workload must take its choices from reusectl_random() "
                       "and its memory from reusectl_alloc()");
}

static bool fill_log(struct run *run, struct trace_log *log, const struct trace *trace,
                     struct problem *problem)
{
    if (!run_once(run, problem))
        return false;
    trace_log_accept(log);
    if (!outcome_is_failure(run->attempt.trial.outcome) || log_is_enough(log, trace->built))
        return true;

    const struct ending first = run->attempt.ending;

    trace_log_refocus(log);
    if (!run_once(run, problem))
        return false;
    trace_log_accept(log);
    return same_ending(&first, &run->attempt.ending) || trace_refuse_unrepeatable(trace, problem);
}

static void make_trace(struct trace *trace, const struct run *run, struct trace_log *log)
{
    const struct trial *const trial = &run->attempt.trial;

    trace->traced = true;
    trace->real_threads = run->options->real_threads;
    trace->skip_ahead = run->attempt.skips != 0;
    trace->skipped_operations = run->attempt.skipped_operations;
    trace->confirmed = !trace->skip_ahead && trace->skipped_operations == 0;
    trace->false_matches = log->false_matches;
    if (trace->program && run->threads != 0)
        trace->threads = run->threads;
    snprintf(trace->note, sizeof trace->note, "%s", log->mistake);
    set_outcome(trace, trial);
    if (!outcome_is_failure(trial->outcome))
        return;
    snprintf(trace->output, sizeof trace->output, "%s", log->output);
    trace_log_end_lap(log, trial->operations);
    select_events(trace, log);
    trace_conclude(trace, trial);
    explain_failure(trace, log, run->request->info->step);
}

/* The trace has its heading. */
static bool record(struct trace *trace, const struct trial_request *request,
                   const struct trace_options *options, struct attempt *attempt,
                   struct problem *problem)
{
    struct sim_plan plan = request->plan ? *request->plan : (struct sim_plan){0};
    struct trial_request traced = *request;
    struct run run = {&traced, .options = options};

    traced.plan = &plan;
    plan.fast_forward = options->fast_forward;
    plan.real_threads = options->real_threads;
    plan.trace = true;
    plan.trace_log = trace_log_create();
    if (!plan.trace_log)
        return problem_set(problem, EX_OSERR, "no memory to be had for the trace");
    plan.trace_log->counters = trace->counters;

    const bool filled = fill_log(&run, plan.trace_log, trace, problem);

    if (filled)
        make_trace(trace, &run, plan.trace_log);
    *attempt = run.attempt;
    trace_log_destroy(plan.trace_log);
    return filled;
}

static void add_hint(struct trace *trace, const struct trial_request *request,
                     const struct cancel_check *cancel)
{
    if (outcome_is_failure(trace->outcome))
        hint_find(request, cancel, trace->hint, sizeof trace->hint);
}

bool trace_record(struct trace *trace, const struct trial_request *request, struct attempt *attempt,
                  struct problem *problem)
{
    trace_begin(trace, request);
    if (!record(trace, request, &(struct trace_options){0}, attempt, problem))
        return false;
    add_hint(trace, request, NULL);
    return true;
}

bool trace_witness_with(struct witness *witness, const struct workload_info *info,
                        const struct trace_options *options, struct attempt *attempt,
                        struct problem *problem)
{
    struct sim_plan plan;
    const struct trial_request request = request_for(info, witness, &plan);
    struct trace trace;

    trace_begin_witness(&trace, witness, &request);
    if (!record(&trace, &request, options, attempt, problem))
        return false;
    if (same_ending(&attempt->ending, &witness->ending))
        trace.confirmed = witness->confirmed = witness->confirmed || trace.confirmed;
    plan.fast_forward = true;
    /* The search for a hint is timed, so a replay shows the saved one. */
    if (witness->trace.stored && witness->trace.hint[0] != '\0')
        memcpy(trace.hint, witness->trace.hint, sizeof trace.hint);
    else
        add_hint(&trace, &request, options->cancel);
    witness->trace = trace;
    return true;
}

bool trace_witness(struct witness *witness, const struct workload_info *info, bool fast_forward,
                   const struct cancel_check *cancel, struct attempt *attempt,
                   struct problem *problem)
{
    return trace_witness_with(
        witness, info, &(struct trace_options){fast_forward, .cancel = cancel}, attempt, problem);
}
