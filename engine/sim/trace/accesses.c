#include "engine/sim/trace/accesses.h"

#include "engine/child/pages.h"
#include "engine/sim/trace/aba.h"
#include "engine/sim/trace/recorder.h"
#include "engine/sim/trace/tracer.h"
#include "engine/sim/trace/wording.h"
#include "engine/sim/weak_memory.h"
#include "record/hash.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    WIDEST_WORD = 16,
    RECENT_STEPS = 32,
    /* A second run of a program records so many events at its end, and around the culprit's. */
    LAST_EVENTS = 1000,
    NEARBY_EVENTS = 20,
};

static struct thread_state {
    struct aba suspect; /* its latest ABA, until it has written something */
    uint32_t suspect_weight;
    uint64_t recent_steps[RECENT_STEPS]; /* hashes */
    uint32_t step_count;
} * threads;

/* Beside each entry of the log, so that it can be worded again when more is known. */
static struct step *steps;

/* The plain or volatile write that the workload has yet to be seen to make. */
static struct {
    struct access access;
    struct trace_entry *entry;
} pending;

static uint64_t change_count;
static uint32_t culprit_weight;
static bool blames_latest;

static struct step *step_of(const struct trace_entry *entry)
{
    return &steps[entry - trace_log->entries];
}

static struct trace_entry *append_step(const struct sim_thread *thread, const struct step *step,
                                       uint64_t number)
{
    struct trace_entry entry = entry_for(thread, TRACE_READ, RANK_DETAIL, number);

    set_source_line(&entry.event, step->access.code);
    word_step(&entry, step);

    struct trace_entry *const added = recorder_append(&entry);

    if (added)
        *step_of(added) = *step;
    return added;
}

static void note_change(const struct access *access)
{
    if (access->written == access->found)
        return;
    change_count++;
    aba_note_change(access->address, access->size, access->found, access->written);
}

/* `next` is the access that has just been made, and may have overwritten the pending one. */
static void finish_write(const struct access *next)
{
    struct access *const write = &pending.access;

    if (!write->address)
        return;
    write->written = next && next->address == write->address && next->size == write->size
                         ? next->found
                         : word_value(write->address, write->size);
    note_change(write);
    if (pending.entry) {
        step_of(pending.entry)->access.written = write->written;
        step_of(pending.entry)->unfinished = false;
        word_step(pending.entry, step_of(pending.entry));
    }
    write->address = NULL;
}

void accesses_flush(void)
{
    finish_write(NULL);
}

static void note_race(const struct data_race *race)
{
    const struct sim_thread *const thread = scheduler.current;

    accesses_flush();
    if (!thread)
        return;
    for (uint32_t index = trace_log->entry_count; index-- > 0;) {
        struct trace_event *const event = &trace_log->entries[index].event;
        const struct access *const access = &steps[index].access;

        if (event->thread == race->earlier.thread && access->code == race->earlier.code &&
            (uintptr_t)race->address - (uintptr_t)access->address <= access->size) {
            event->kind = TRACE_RACE;
            break;
        }
    }

    struct trace_entry entry = entry_for(thread, TRACE_RACE, RANK_ESSENTIAL, 0);

    set_source_line(&entry.event, race->later.code);
    word_race(&entry, race);
    recorder_append(&entry);
}

void accesses_open(bool prefer_latest)
{
    threads = child_map(MAX_THREADS * sizeof *threads);
    steps = child_map(TRACE_LOG_ENTRIES * sizeof *steps);
    blames_latest = prefer_latest;
    weak_memory_on_race = note_race;
    aba_open();
}

void accesses_end(const struct sim_thread *thread)
{
    accesses_flush();
    threads[thread->worker.index] = (struct thread_state){0};
    aba_forget(thread);
}

/* A word is known to hold a counter only once it is checked, and it was read before that. */
static void learn_counter(const struct access *access)
{
    if (!learn_word(access))
        return;
    for (uint32_t index = 0; index < trace_log->entry_count; index++) {
        if (steps[index].access.address == access->address)
            word_step(&trace_log->entries[index], &steps[index]);
    }
}

/*
 * Many an ABA is harmless, such as that of a lock that was taken and released in between. One that
 * a lap brought about is the likeliest cause, then one of a known counter, then one that acted.
 * A mere second load of any other word proves nothing, and weighs 0.
 */
static uint32_t weight_of(const struct aba *aba, const struct access *access)
{
    return 8U * aba->spans_lap + 4U * (aba->counter != NO_COUNTER) +
           2U * (access->kind != ACCESS_LOAD);
}

static void accuse(const struct thread_state *state, const struct access *check)
{
    struct aba *const culprit = &trace_log->focus.culprit;
    const bool is_culprit = culprit->matched.event == state->suspect.matched.event;

    if (!is_culprit && state->suspect_weight < culprit_weight + !blames_latest)
        return;
    *culprit = state->suspect;
    culprit_weight = state->suspect_weight;
    if (!check || !recorder_follows(scheduler.current))
        return;
    snprintf(trace_log->word, sizeof trace_log->word, "%s",
             name_location(check->address, check->size).text);
    snprintf(trace_log->place, sizeof trace_log->place, "%s",
             name_word(check->address, check->size).text);
}

static bool is_write(const struct access *access)
{
    return access->kind == ACCESS_WRITE || access->kind == ACCESS_STORE ||
           access->kind == ACCESS_UPDATE || (access->kind == ACCESS_CAS && access->succeeded);
}

static void judge(const struct sim_thread *thread, const struct access *access,
                  struct trace_moment now)
{
    struct thread_state *const state = &threads[thread->worker.index];
    struct aba aba;

    if (aba_follow(thread, access, now, &aba))
        aba.counter = counter_in_word(access->address, access->size);
    if (aba.reuses != 0 && weight_of(&aba, access) != 0) {
        on_false_match();
        state->suspect = aba;
        state->suspect_weight = weight_of(&aba, access);
        accuse(state, access);
    }
    if (state->suspect.matched.event != 0 && state->suspect.damage.event == 0 && is_write(access) &&
        access->kind != ACCESS_WRITE) {
        state->suspect.damage = now;
        accuse(state, NULL);
    }
}

/* A thread that spins does the same again and again, while nothing changes. */
static bool is_spinning(struct thread_state *state, const struct access *access)
{
    const uint64_t hash = hash_number(
        hash_number(hash_number(HASH_START, (uintptr_t)access->code), (uintptr_t)access->address),
        change_count + (uint64_t)(access->found ^ access->found >> 64) * 0x10001);

    for (uint32_t index = 0; index < RECENT_STEPS; index++) {
        if (state->recent_steps[index] == hash)
            return true;
    }
    state->recent_steps[state->step_count++ % RECENT_STEPS] = hash;
    return false;
}

static bool is_near(uint64_t event, struct trace_moment moment)
{
    return moment.event != 0 && event + NEARBY_EVENTS >= moment.event &&
           event <= moment.event + NEARBY_EVENTS;
}

/* In a program a thread is one operation, so a second run chooses by the events' numbers. */
static bool is_wanted(const struct sim_thread *thread)
{
    const struct focus *const focus = &trace_log->earlier_focus;
    const uint64_t event = trace_log->focus.last_event;

    if (!recorder_follows(thread) || !recorder_has_room(thread))
        return false;
    return !trace_log->has_earlier_focus || !scheduler.run->request->info->is_program ||
           event + LAST_EVENTS >= focus->last_event || is_near(event, focus->culprit.taken) ||
           is_near(event, focus->culprit.matched);
}

void accesses_note(const struct sim_thread *thread, const struct access *access,
                   struct trace_moment now)
{
    const bool delayed = access->kind == ACCESS_WRITE || (is_write(access) && access->is_volatile);
    const bool is_atomic = access->kind >= ACCESS_LOAD && access->kind <= ACCESS_CAS;
    const struct stale_access *const stale =
        weak_memory && is_atomic && !access->is_volatile ? weak_memory->last_stale_access() : NULL;
    struct step step = {.access = *access, .unfinished = delayed, .is_stale = stale != NULL};
    struct trace_entry *entry = NULL;

    finish_write(access);
    if (stale)
        step.stale = *stale;
    learn_counter(access);
    judge(thread, access, now);
    if (is_write(access) && !delayed)
        note_change(access);
    if (recorder_needs(now.event) ||
        (is_wanted(thread) && !is_spinning(&threads[thread->worker.index], access)))
        entry = append_step(thread, &step, now.event);
    if (delayed && access->size <= WIDEST_WORD) {
        pending.access = *access;
        pending.entry = entry;
    }
}

void accesses_held(const struct sim_thread *thread)
{
    struct trace_entry entry = entry_for(thread, TRACE_HELD, RANK_OUTLINE, 0);

    if (!is_wanted(thread))
        return;
    set_source_line(&entry.event, thread->code);
    entry_set_text(&entry, "is paused");
    if (thread->holding)
        entry_set_text(&entry, "is paused, about to check %s",
                       name_location(thread->word.address, thread->word.size).text);
    recorder_append(&entry);
}

static void word_wait(struct trace_entry *entry, const struct wait *wait, const char *verb)
{
    set_source_line(&entry->event, wait->code);
    if (wait->owner >= 0)
        entry_set_text(entry, "%s for T%" PRId32 " (%s)", verb, wait->owner, wait->what);
    else
        entry_set_text(entry, "%s for %s", verb, wait->what);
}

void accesses_block(const struct sim_thread *thread)
{
    struct trace_entry entry = entry_for(thread, TRACE_BLOCKED, RANK_OUTLINE, 0);

    accesses_flush();
    if (!is_wanted(thread))
        return;
    word_wait(&entry, &thread->wait, "waits");
    recorder_append(&entry);
}

void accesses_stuck(const struct sim_thread *thread, struct trace_entry *entry)
{
    if (thread->blocked)
        word_wait(entry, &thread->wait, "still waits");
    else
        set_source_line(&entry->event, thread->code);
}

void accesses_heap(const struct sim_thread *thread, const void *block, bool freeing,
                   const void *code)
{
    struct trace_entry entry = entry_for(thread, TRACE_LIBRARY_CALL, RANK_ACTION, 0);

    accesses_flush();
    if (!is_wanted(thread))
        return;
    set_source_line(&entry.event, code);
    entry_set_text(&entry, "%s %s", freeing ? "frees" : "allocates", name_block(block).text);
    recorder_append(&entry);
}

void accesses_lap_ended(void)
{
    pending.access.address = NULL;
    aba_note_lap();
}
