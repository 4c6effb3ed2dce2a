#include "hunt/render/trace.h"

#include "engine/sim/log.h"
#include "report/write/human.h"

#include <string.h>

void trace_begin(struct trace *trace, const struct trial_request *request)
{
    const struct experiment *const experiment = request->experiment;

    memset(trace, 0, sizeof *trace);
    snprintf(trace->workload, sizeof trace->workload, "%s", experiment->workload);
    trace->bits = request->bits;
    trace->threads = experiment->threads;
    trace->size = trial_size(request);
    trace->k = experiment->k;
    trace->exact = experiment->schedule == SCHEDULE_SIM;
}

void trace_conclude(struct trace *trace, const struct trial *trial)
{
    trace->outcome = trial->outcome;
    trace->operations = trial->operations;
    snprintf(trace->detail, sizeof trace->detail, "%s", trial->detail);
    if (outcome_is_failure(trial->outcome)) {
        struct trace_event *const verdict = &trace->events[trace->event_count++];

        *verdict = (struct trace_event){.kind = TRACE_VERDICT, .thread = TRACE_NO_THREAD};
        snprintf(verdict->text, sizeof verdict->text, "%s", trial->detail);
    }
}

/* Two folds become one when nothing is left between them. */
static void remove_event(struct sim_log *log, uint32_t position)
{
    struct trace_event *const event = &log->events[position];
    uint32_t gone = 1;

    if (position > 0 && position + 1 < log->event_count && event[-1].kind == TRACE_FOLD &&
        event[1].kind == TRACE_FOLD) {
        event[-1].operations += event[1].operations;
        event[-1].reuses += event[1].reuses;
        if (event[-1].thread != event[1].thread)
            event[-1].thread = TRACE_NO_THREAD;
        gone++;
    }
    log->event_count -= gone;
    memmove(event, event + gone, (log->event_count - position) * sizeof *event);
}

/* Leaves out the least telling events, the earliest first. Returns how many. */
static uint32_t abridge(struct sim_log *log, uint32_t room)
{
    uint32_t removed = 0;

    for (; log->event_count > room; removed++) {
        uint32_t weakest = 0;

        for (uint32_t index = 1; index < log->event_count; index++) {
            if (log->events[index].rank > log->events[weakest].rank)
                weakest = index;
        }
        remove_event(log, weakest);
    }
    return removed;
}

static void word_fold(struct trace_event *event)
{
    const int length =
        snprintf(event->text, sizeof event->text, "%s %s operation%s",
                 event->thread == TRACE_NO_THREAD ? "several threads finish" : "finishes",
                 human_count(event->operations).text, plural(event->operations));

    if (event->reuses != 0)
        snprintf(event->text + length, sizeof event->text - (size_t)length, ": %s reuse%s",
                 human_count(event->reuses).text, event->reuses == 1 ? " goes by" : "s go by");
}

static void word_skip(struct trace_event *event)
{
    char tag[NAME_SIZE];

    snprintf(tag, sizeof tag, "%.*s", NAME_SIZE - 1, event->text);
    snprintf(event->text, sizeof event->text,
             "its counter is moved to %s, in place of %s reuses that were not run", tag,
             human_count(event->reuses).text);
}

static void take_events(struct trace *trace, struct sim_log *log)
{
    trace->events_left_out = abridge(log, TRACE_MAX_EVENTS - 1);
    for (uint32_t index = 0; index < log->event_count; index++) {
        struct trace_event *const event = &trace->events[trace->event_count++];

        *event = log->events[index];
        if (event->kind == TRACE_FOLD)
            word_fold(event);
        else if (event->kind == TRACE_SKIP)
            word_skip(event);
    }
}

bool trace_attempt(const struct trial_request *request, struct attempt *attempt,
                   struct sim_log *log, struct problem *problem)
{
    if (!attempt_one(request, NULL, attempt, log))
        return problem_set(problem, EX_TEMPFAIL, "interrupted");
    return attempt->trial.outcome != OUTCOME_ERROR ||
           problem_set(problem, EX_OSERR, "the run was spoiled: %s", attempt->trial.detail);
}

bool trace_refuse_unrepeatable(const struct trace *trace, struct problem *problem)
{
    return problem_set(problem, EX_DATAERR,
                       "%s failed, but does not repeat itself: two runs of one schedule differed. "
                       "A workload must take its choices from reusectl_random() and its memory "
                       "from reusectl_alloc()",
                       trace->workload);
}

bool trace_record(struct trace *trace, const struct trial_request *request, struct attempt *attempt,
                  struct problem *problem)
{
    static struct sim_log log;
    struct sim_plan plan = request->plan ? *request->plan : (struct sim_plan){0};
    struct trial_request traced = *request;
    struct attempt second;

    traced.plan = &plan;
    plan.trace = true;
    trace_begin(trace, request);
    if (!trace_attempt(&traced, attempt, &log, problem))
        return false;

    const struct trace_focus focus = log.focus;

    trace->traced = true;
    trace->skip_ahead = attempt->skips != 0;
    trace->false_matches = focus.false_matches;
    if (outcome_is_failure(attempt->trial.outcome)) {
        plan.focus = &focus;
        if (!trace_attempt(&traced, &second, &log, problem))
            return false;
        if (!same_ending(&attempt->ending, &second.ending))
            return trace_refuse_unrepeatable(trace, problem);
        trace->wrapped = (focus.culprit.reuses * request->info->step) >> request->bits != 0;
        trace->reuses = focus.culprit.reuses;
        take_events(trace, &log);
    }
    trace_conclude(trace, &attempt->trial);
    return true;
}

bool trace_witness(struct witness *witness, const struct workload_info *info, bool fast_forward,
                   const struct cancel_check *cancel, struct attempt *attempt,
                   struct problem *problem)
{
    struct sim_plan plan;
    const struct trial_request request = request_for(info, witness, &plan);

    (void)cancel;
    plan.fast_forward = fast_forward;
    if (!trace_record(&witness->trace, &request, attempt, problem))
        return false;
    witness->confirmed |=
        !fast_forward && attempt->skips == 0 && same_ending(&attempt->ending, &witness->ending);
    witness->trace.confirmed = witness->confirmed;
    witness->trace.counters = witness->counters;
    return true;
}
