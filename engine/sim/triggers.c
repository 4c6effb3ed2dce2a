/* Hears what the running thread does at each probe point, and pauses it where its limit says. */
#include "engine/sim/advance.h"
#include "engine/sim/trace/tracer.h"
#include "engine/stall.h"

bool scheduler_is_current(const struct sim_thread *holder)
{
    if (!holder->code)
        return scheduler.watched_tag == holder->tag;
    return word_value(holder->word.address, holder->word.size) == holder->word.value;
}

bool held_value_is_back(void)
{
    const bool is_current = scheduler_is_current(advance.limit.triggers.holder);

    advance.has_changed |= !is_current;
    return advance.has_changed && is_current;
}

static void stop_at_next_probe(struct sim_thread *thread, enum stop stop)
{
    count_steps(thread);
    advance.limit = (struct run_limit){.steps = 1};
    advance.stop = stop;
    allow_steps();
}

/* Counts a trigger down, and returns whether it fires now. One that began at 0 never does. */
static bool fires(uint16_t *left)
{
    return *left != 0 && --*left == 0;
}

/* Pauses the thread if its run limit says so. `check` is the site or code of a check, or NULL. */
static void reach_probe(struct sim_thread *thread, const void *check)
{
    struct triggers *const triggers = &advance.limit.triggers;

    if (check && (!triggers->site || triggers->site == check) && fires(&triggers->holds))
        pause_thread(thread, STOP_HOLDING);
    else if (awaited_value_is_back())
        pause_thread(thread, STOP_LAPPED);
    else if (reusectl_probes.countdown < 0)
        pause_thread(thread, advance.limit.operations != 0 ? STOP_STUCK : advance.stop);
}

/*
 * A lap's operations are seeded by how far it has still to go. So it ends with the same ones
 * wherever it began, and at any width.
 */
static void note_issue(struct sim_thread *thread, uint64_t tag)
{
    const uint64_t awaited = advance.limit.awaited;

    if (reusectl_tag_counter(tag) == reusectl_tag_counter(scheduler.watched_tag))
        scheduler.watched_tag = tag;
    if (awaited_value_is_back())
        stop_at_next_probe(thread, STOP_LAPPED);
    if (!advance.limit.lapping || reusectl_tag_counter(tag) != reusectl_tag_counter(awaited))
        return;
    advance.key =
        ((reusectl_tag_sequence(awaited) - reusectl_tag_sequence(tag)) & scheduler.sequence_mask)
        << REUSECTL_SEQUENCE_SHIFT;
    if (tag == awaited)
        stop_at_next_probe(thread, STOP_LAPPED);
}

void on_annotation(enum reusectl_event event, const struct reusectl_site *site,
                   const volatile void *where, uint64_t first, uint64_t second)
{
    static const struct reusectl_site unnamed = {"unnamed", 0};
    struct sim_thread *const thread = scheduler.current;
    struct triggers *const triggers = &advance.limit.triggers;

    if (!thread)
        return;
    if (event == REUSECTL_EVENT_STEP || event == REUSECTL_EVENT_HOLD) {
        const bool holding = event == REUSECTL_EVENT_HOLD;
        const bool is_target = holding && is_worth_holding(site, first, thread->worker.index);

        thread->swapping = second != 0;
        if (reusectl_probes.countdown < 0 || (is_target && triggers->holds == 1)) {
            thread->site = site;
            thread->holding = holding;
            thread->tag = first;
        }
        reach_probe(thread, !is_target ? NULL : site ? site : &unnamed);
        return;
    }
    if (event == REUSECTL_EVENT_ISSUE)
        note_issue(thread, first);
    if ((event == REUSECTL_EVENT_MISS && fires(&triggers->misses)) ||
        (event == REUSECTL_EVENT_WRITE && fires(&triggers->writes)) ||
        (event == REUSECTL_EVENT_MATCH && is_worth_holding(site, first, thread->worker.index) &&
         fires(&triggers->matches)))
        stop_at_next_probe(thread, STOP_IN_CONFLICT);
    if (scheduler.tracing)
        tracer_event(thread, event, site, where, first, second);
}

/* The workload carries a plain write out itself, so whether it changed anything shows only later.
 */
static void count_plain_write(void)
{
    const struct held_word *const word = &advance.overwritten;

    if (word->address)
        scheduler.writes += word_value(word->address, word->size) != word->value;
    advance.overwritten.address = NULL;
}

static void before_access(const struct access *access)
{
    struct sim_thread *const thread = scheduler.current;

    if (!thread)
        return;
    count_plain_write();
    thread->code = access->code;
    thread->swapping = access->kind == ACCESS_CAS;
    thread->holding = access_is_check(&thread->recent, access, &thread->word.value);
    thread->word.address = access->address;
    thread->word.size = access->size;
    if (access->kind > ACCESS_WRITE && fires(&advance.limit.triggers.atomics))
        pause_thread(thread, STOP_IN_CONFLICT);
    else
        reach_probe(thread, thread->holding ? access->code : NULL);
}

static void after_access(const struct access *access)
{
    struct sim_thread *const thread = scheduler.current;
    struct triggers *const triggers = &advance.limit.triggers;

    if (!thread || scheduler.in_lap)
        return;

    const bool missed = access->kind == ACCESS_CAS && !access->succeeded;
    const bool matched = thread->holding && access->found == thread->word.value;
    const bool wrote = access->kind == ACCESS_STORE || access->kind == ACCESS_UPDATE ||
                       (access->kind == ACCESS_CAS && !missed);
    const bool changed = wrote && (access->is_volatile || access->written != access->found);

    recent_reads_note(&thread->recent, access);
    if (access->kind == ACCESS_WRITE || (wrote && access->is_volatile))
        advance.overwritten = (struct held_word){access->address, access->size, access->found};
    else
        scheduler.writes += changed;
    advance.spins = changed ? 0 : advance.spins + (thread->holding || wrote);
    if (scheduler.tracing)
        tracer_access(thread, access);
    if ((missed && fires(&triggers->misses)) || (wrote && fires(&triggers->writes)) ||
        (matched && fires(&triggers->matches)) ||
        (triggers->spins != 0 && advance.spins >= triggers->spins))
        stop_at_next_probe(thread, STOP_IN_CONFLICT);
}

const struct access_listener on_access = {before_access, after_access};
