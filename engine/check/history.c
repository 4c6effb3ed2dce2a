#include "engine/check/history.h"

#include "engine/check/checkpoint.h"
#include "engine/child/memory.h"
#include "engine/child/pages.h"
#include "engine/child/state.h"
#include "engine/child/verdict.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/weak_memory.h"
#include "engine/system.h"

#include <inttypes.h>
#include <string.h>

enum {
    MANY_CALLS = 10000,
    BYTES_PER_CALL = 96, /* in the log and in the checker */
    LEAST_ROOM = 1 << 22,
    MOST_ROOM = 1 << 30,
    WORTH_A_CHECKPOINT = 256,
};

/* How many calls have been logged. Time is this number. */
static uint64_t length RUN_STATE;
/* Under a weak model: for each thread, what its operation's row of marks will hold. */
static uint64_t *views RUN_STATE;

static struct {
    struct call *calls;
    uint64_t *marks; /* see struct call_log */
    size_t capacity;
    uint64_t held;      /* calls that are really there; fewer than `length` if some were lost */
    uint64_t unchanged; /* calls that are as they were when the log was last judged */

    struct model model;
    struct boundary window_start;
    struct boundary checkpoint;
    uint32_t checkpoint_cut; /* 0 for none */
    bool has_flaw;           /* in an earlier window */
    struct call flaw;
} history;

void history_open(size_t most_calls)
{
    const size_t room = lesser(memory_limit() / 2 / BYTES_PER_CALL, MOST_ROOM);

    history.capacity = lesser(most_calls, room > LEAST_ROOM ? room : LEAST_ROOM);
    history.calls = memory_map_huge(history.capacity * sizeof *history.calls);
    reusectl_probes.wanted |= REUSECTL_EVENT_CALL;
}

static size_t row_length(void)
{
    return 1 + (size_t)scheduler.count;
}

static void note_view(void)
{
    const size_t row_size = row_length() * sizeof *views;

    if (!history.marks) {
        history.capacity = lesser(history.capacity, history.held + memory_limit() / 8 / row_size);
        history.marks = child_map(history.capacity * row_size);
    }
    if (!views)
        views = state_alloc(scheduler.count * row_size);

    uint64_t *const view = views + scheduler.current->worker.index * row_length();

    for (uint32_t thread = 0; thread < scheduler.count; thread++)
        view[1 + thread] = weak_memory ? ~weak_memory->latest_mark_seen(thread) : 0;
}

uint64_t history_now(void)
{
    if (history.calls && (weak_memory || views))
        note_view();
    return length;
}

bool history_is_nearly_full(void)
{
    return REUSECTL_WANTED(REUSECTL_EVENT_CALL) && length > history.capacity / 2;
}

void history_seal(void)
{
    reusectl_probes.wanted &= ~(uint32_t)REUSECTL_EVENT_CALL;
}

static void note_marks(const struct sim_thread *thread)
{
    uint64_t *const row = history.marks + history.held * row_length();

    if (thread && views)
        memcpy(row, views + thread->worker.index * row_length(), row_length() * sizeof *row);
    else
        memset(row, 0, row_length() * sizeof *row);
    row[0] = thread && weak_memory ? weak_memory->mark() : 0;
}

static void notice_restore(void)
{
    if (length < history.held) {
        history.held = length;
        history.unchanged = lesser(history.unchanged, length);
    }
}

void reusectl_on_call(uint64_t object, uint32_t operation, uint64_t argument, uint64_t result)
{
    const struct sim_thread *const thread = scheduler.current;

    notice_restore();
    if (length++ != history.held || history.held == history.capacity) {
        /* In a repeated period `length` must go on growing, or fast-forward would give up. */
        if (!scheduler.repeating)
            history_seal();
        return;
    }
    if (history.marks)
        note_marks(thread);
    history.calls[history.held] = (struct call){
        .object = object,
        .argument = argument,
        .result = result,
        .operation = operation,
        .thread = thread ? (int32_t)thread->worker.index : -1,
        .began = (uint32_t)(thread ? thread->began : history.held),
    };
    history.held++;
}

static bool is_first_method(void)
{
    return scheduler.run->request->experiment->method == 1;
}

static void prepare_model(sequential_model *function)
{
    static bool has_huge_heap;
    const uint64_t words = scheduler.run->workload->model_words;

    if (words > MOST_MODEL_WORDS)
        verdict_give(OUTCOME_ERROR, "the workload's model_words is %" PRIu64 "; the most is %d",
                     words, MOST_MODEL_WORDS);
    if (history.held >= MANY_CALLS && !has_huge_heap) {
        memory_make_huge_heaps(1);
        has_huge_heap = true;
    }
    if (!history.model.function)
        history.model = (struct model){.function = function,
                                       .words = (uint32_t)words,
                                       .most_bytes = memory_limit() / 8,
                                       .pulse = child_heartbeat};
}

static const struct call *judge_whole(const struct call_log *log, struct boundary *to, uint32_t cut,
                                      bool *decided)
{
    const struct call *unexplained = NULL;
    const struct linearize_request request = {&history.model,        log, is_first_method(),
                                              &history.window_start, to,  cut};

    *decided = linearize(&request, &unexplained) != LINEARIZE_UNDECIDED;
    shared_result->undecided |= !*decided;
    return unexplained;
}

static const struct call *judge_window(const struct call_log *log)
{
    struct boundary end = {0};
    bool decided;
    const struct call *const unexplained = judge_whole(log, &end, log->count, &decided);

    boundary_release(&history.window_start);
    history.window_start = end;
    return unexplained;
}

/* What a log shares with the one before it is likely to be the lap that the next shares too. */
static const struct call *judge_ending(const struct call_log *log)
{
    const uint32_t shared = (uint32_t)history.unchanged;
    const bool makes_checkpoint =
        shared >= WORTH_A_CHECKPOINT && shared < log->count && !log->marks;
    bool decided;

    history.unchanged = log->count;
    if (history.checkpoint_cut > shared)
        history.checkpoint_cut = 0;
    if (history.checkpoint_cut != 0 && history.checkpoint_cut + WORTH_A_CHECKPOINT > shared &&
        checkpoint_accepts(&history.checkpoint, history.checkpoint_cut, &history.model, log))
        return NULL;
    boundary_release(&history.checkpoint);
    if (history.window_start.count == 0)
        model_release(&history.model);

    const struct call *const unexplained =
        judge_whole(log, makes_checkpoint ? &history.checkpoint : NULL, shared, &decided);

    history.checkpoint_cut = makes_checkpoint && decided && !unexplained ? shared : 0;
    return unexplained;
}

static const struct call *judge(sequential_model *function,
                                const struct call *(*method)(const struct call_log *log))
{
    notice_restore();
    if (length > history.held) {
        shared_result->undecided = true;
        return NULL;
    }

    const struct call_log log = {history.calls, (uint32_t)length, history.marks, scheduler.count};
    const uint32_t wanted = reusectl_probes.wanted;
    const int64_t countdown = reusectl_probes.countdown;

    /* In a built workload the model has hooks too, but its accesses are no steps of the run. */
    reusectl_probes.wanted = 0;
    reusectl_probes.countdown = INT64_MAX;
    prepare_model(function);

    const struct call *const unexplained = method(&log);

    reusectl_probes.wanted = wanted;
    reusectl_probes.countdown = countdown;
    return unexplained;
}

void history_rest(void)
{
    if (is_first_method() || length > history.held) {
        shared_result->undecided = true;
        history_seal();
        return;
    }
    /* Calls of different windows are taken to be in order, so they must be. */
    if (weak_memory)
        weak_memory->synchronize_all();

    const struct call *const unexplained = judge(scheduler.run->workload->model, judge_window);

    /* The workload's own check may yet have a plainer thing to say, so the run goes on. */
    if (unexplained) {
        history.flaw = *unexplained;
        history.has_flaw = true;
        history_seal();
    }
    length = history.held = 0;
}

const struct call *history_close(sequential_model *function)
{
    history_seal();
    if (history.has_flaw)
        return &history.flaw;
    return length != 0 ? judge(function, judge_ending) : NULL;
}
