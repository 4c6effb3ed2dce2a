#include "hunt/story.h"

#include "engine/sim/log.h"
#include "report/human.h"

#include <string.h>

void story_begin(struct story *story, const struct trial_request *request)
{
    const struct experiment *const experiment = request->experiment;

    memset(story, 0, sizeof *story);
    snprintf(story->workload, sizeof story->workload, "%s", experiment->workload);
    story->bits = request->bits;
    story->threads = experiment->threads;
    story->size = trial_size(request);
    story->k = experiment->k;
    story->exact = experiment->schedule == SCHEDULE_SIM;
}

void story_conclude(struct story *story, const struct trial *trial)
{
    story->outcome = trial->outcome;
    story->operations = trial->operations;
    snprintf(story->detail, sizeof story->detail, "%s", trial->detail);
    if (outcome_is_failure(trial->outcome)) {
        struct story_event *const verdict = &story->events[story->event_count++];

        *verdict = (struct story_event){.kind = STORY_VERDICT, .thread = STORY_NO_THREAD};
        snprintf(verdict->text, sizeof verdict->text, "%s", trial->detail);
    }
}

/* Two folds become one when nothing is left between them. */
static void remove_event(struct sim_log *log, uint32_t position)
{
    struct story_event *const event = &log->events[position];
    uint32_t gone = 1;

    if (position > 0 && position + 1 < log->event_count && event[-1].kind == STORY_FOLD &&
        event[1].kind == STORY_FOLD) {
        event[-1].operations += event[1].operations;
        event[-1].reuses += event[1].reuses;
        if (event[-1].thread != event[1].thread)
            event[-1].thread = STORY_NO_THREAD;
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

static void word_fold(struct story_event *event)
{
    const int length =
        snprintf(event->text, sizeof event->text, "%s %s operation%s",
                 event->thread == STORY_NO_THREAD ? "several threads finish" : "finishes",
                 human_count(event->operations).text, plural(event->operations));

    if (event->reuses != 0)
        snprintf(event->text + length, sizeof event->text - (size_t)length, ": %s reuse%s",
                 human_count(event->reuses).text, event->reuses == 1 ? " goes by" : "s go by");
}

static void word_skip(struct story_event *event)
{
    char tag[NAME_SIZE];

    snprintf(tag, sizeof tag, "%.*s", NAME_SIZE - 1, event->text);
    snprintf(event->text, sizeof event->text,
             "its counter is moved to %s, in place of %s reuses that were not run", tag,
             human_count(event->reuses).text);
}

static void take_events(struct story *story, struct sim_log *log)
{
    story->events_left_out = abridge(log, STORY_MAX_EVENTS - 1);
    for (uint32_t index = 0; index < log->event_count; index++) {
        struct story_event *const event = &story->events[story->event_count++];

        *event = log->events[index];
        if (event->kind == STORY_FOLD)
            word_fold(event);
        else if (event->kind == STORY_SKIP)
            word_skip(event);
    }
}

bool story_attempt(const struct trial_request *request, struct attempt *attempt,
                   struct sim_log *log, struct problem *problem)
{
    if (!attempt_one(request, NULL, attempt, log))
        return problem_set(problem, EX_TEMPFAIL, "interrupted");
    return attempt->trial.outcome != OUTCOME_ERROR ||
           problem_set(problem, EX_OSERR, "the run was spoiled: %s", attempt->trial.detail);
}

bool story_refuse_unrepeatable(const struct story *story, struct problem *problem)
{
    return problem_set(problem, EX_DATAERR,
                       "%s failed, but does not repeat itself: two runs of one schedule differed. "
                       "A workload must take its choices from reusectl_random() and its memory "
                       "from reusectl_alloc()",
                       story->workload);
}

bool story_tell(struct story *story, const struct trial_request *request, struct attempt *attempt,
                struct problem *problem)
{
    static struct sim_log log;
    struct sim_plan plan = request->plan ? *request->plan : (struct sim_plan){0};
    struct trial_request traced = *request;
    struct attempt second;

    traced.plan = &plan;
    plan.trace = true;
    story_begin(story, request);
    if (!story_attempt(&traced, attempt, &log, problem))
        return false;

    const struct leads leads = log.leads;

    story->traced = true;
    story->skip_ahead = attempt->skips != 0;
    story->false_matches = leads.false_matches;
    if (outcome_is_failure(attempt->trial.outcome)) {
        plan.leads = &leads;
        if (!story_attempt(&traced, &second, &log, problem))
            return false;
        if (!same_ending(&attempt->ending, &second.ending))
            return story_refuse_unrepeatable(story, problem);
        story->wrapped = (leads.culprit.reuses * request->subject->step) >> request->bits != 0;
        story->reuses = leads.culprit.reuses;
        take_events(story, &log);
    }
    story_conclude(story, &attempt->trial);
    return true;
}
