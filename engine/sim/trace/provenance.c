#include "engine/sim/trace/provenance.h"

#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/sim/trace/names.h"
#include "engine/sim/trace/recorder.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/mman.h>

enum { REMEMBERED = 512, COUNTERS = 1 << REUSECTL_SEQUENCE_SHIFT, FIRST_WORD_SLOTS = 1 << 10 };

/* A tag, and which issue of it this is. */
struct tag_origin {
    uint64_t tag;
    uint64_t generation; /* the counter's uses by then; 0 where that is not known */
    struct trace_moment issued;
    const volatile void *origin; /* the word that it was taken from */
};

struct held_tag {
    struct tag_origin tag_origin;
    struct trace_moment taken;
};

/* The tags that a thread has held lately. */
struct recent_tags {
    uint64_t count;
    struct held_tag tags[REMEMBERED];
};

struct word {
    const volatile void *address;
    struct tag_origin tag_origin;
    bool is_counter;
};

struct counter {
    uint64_t generation;
    uint64_t sequence;
    const volatile void *address;
    uint64_t unwatched;             /* issues that have only been counted */
    struct trace_moment last_issue; /* of those */
};

static struct recent_tags *recent_tags_by_thread;
static struct counter *counters;
static struct word *words; /* open addressing */
static size_t word_slots;
static size_t word_count;

void provenance_open(void)
{
    recent_tags_by_thread = child_map(MAX_THREADS * sizeof *recent_tags_by_thread);
    counters = child_map(COUNTERS * sizeof *counters);
    word_slots = FIRST_WORD_SLOTS;
    words = child_map(word_slots * sizeof *words);
}

static struct word *find_word(const volatile void *address)
{
    uint64_t hash = (uintptr_t)address;
    size_t slot = (size_t)reusectl_random(&hash) & (word_slots - 1);

    while (words[slot].address && words[slot].address != address)
        slot = (slot + 1) & (word_slots - 1);
    return &words[slot];
}

static void grow_words(void)
{
    struct word *const old = words;
    const size_t old_slots = word_slots;

    word_slots *= 2;
    words = child_map(word_slots * sizeof *words);
    madvise(words, word_slots * sizeof *words, MADV_HUGEPAGE);
    for (const struct word *word = old; word < old + old_slots; word++) {
        if (word->address)
            *find_word(word->address) = *word;
    }
    munmap(old, old_slots * sizeof *old);
    child_heartbeat();
}

static void store(const volatile void *address, struct tag_origin tag_origin, bool is_counter)
{
    if (2 * word_count >= word_slots)
        grow_words();

    struct word *const word = find_word(address);

    word_count += !word->address;
    *word = (struct word){address, tag_origin, is_counter};
}

static struct tag_origin load(const volatile void *address, uint64_t tag)
{
    const struct word *const word = find_word(address);

    return word->address && word->tag_origin.tag == tag ? word->tag_origin
                                                        : (struct tag_origin){.tag = tag};
}

static void remember(const struct sim_thread *thread, struct tag_origin tag_origin,
                     struct trace_moment now)
{
    struct recent_tags *const memory = &recent_tags_by_thread[thread->worker.index];

    memory->tags[memory->count++ % REMEMBERED] = (struct held_tag){tag_origin, now};
}

/*
 * A thread can hold the same bits twice over. Within an operation, a check of a word is taken to
 * use the tag that came from that word; else it is the one that was taken last.
 */
static struct held_tag recall(const struct sim_thread *thread, uint64_t tag,
                              const volatile void *where)
{
    const struct recent_tags *const memory = &recent_tags_by_thread[thread->worker.index];
    const struct held_tag *latest = NULL;

    for (uint64_t back = 1; back <= memory->count && back <= REMEMBERED; back++) {
        const struct held_tag *const held = &memory->tags[(memory->count - back) % REMEMBERED];

        if (latest && held->taken.operation != thread->operation)
            break;
        if (held->tag_origin.tag != tag)
            continue;
        if (where && held->tag_origin.origin == where)
            return *held;
        if (!latest)
            latest = held;
    }
    return latest ? *latest : (struct held_tag){.tag_origin.tag = tag};
}

/* The counter's own word now holds this tag. */
static void store_counter(uint64_t tag, struct trace_moment issued)
{
    const struct counter *const counter = &counters[reusectl_tag_counter(tag)];

    if (counter->address)
        store(counter->address,
              (struct tag_origin){tag, counter->generation, issued, counter->address},
              reusectl_tag_kind(tag) != REUSECTL_SHARED_KIND);
}

/* Whether the counter's own word shows another tag than the last that was issued there. */
static bool was_reset(const volatile void *where, uint64_t tag)
{
    const struct counter *const counter = &counters[reusectl_tag_counter(tag)];

    return counter->address == where && counter->sequence != reusectl_tag_sequence(tag);
}

static void notice_mistakes(const struct counter *counter, const volatile void *where, uint64_t tag)
{
    char *const mistake = trace_log->mistake;

    if (mistake[0] != '\0')
        return;
    if (reusectl_tag_sequence(tag) > scheduler.sequence_mask)
        snprintf(mistake, sizeof trace_log->mistake,
                 "The workload issued %s, which is wider than %" PRIu32 " bits. Its counters must "
                 "wrap at config->bits.",
                 name_tag(tag).text, scheduler.run->config.bits);
    else if (counter->address && counter->address != where)
        snprintf(mistake, sizeof trace_log->mistake,
                 "The workload issued %s at a second address. Each counter needs an owner or a "
                 "kind of its own, or its tags cannot be followed.",
                 name_tag(tag).text);
}

static void issue(const struct sim_thread *thread, const volatile void *where, uint64_t tag,
                  struct trace_moment now)
{
    struct counter *const counter = &counters[reusectl_tag_counter(tag)];

    notice_mistakes(counter, where, tag);
    counter->generation++;

    const struct tag_origin tag_origin = {tag, counter->generation, now, where};

    counter->sequence = reusectl_tag_sequence(tag);
    counter->address = where;
    store(where, tag_origin, reusectl_tag_kind(tag) != REUSECTL_SHARED_KIND);
    remember(thread, tag_origin, now);
}

static bool check(const struct sim_thread *thread, const struct reusectl_site *site,
                  const volatile void *where, uint64_t tag, struct trace_moment now,
                  struct aba *match)
{
    const struct held_tag held = recall(thread, tag, where);
    struct tag_origin found = load(where, tag);
    /* A check may be reported long after its load, but not if the thread has just been held at it.
     */
    const bool reset = thread->holding && thread->tag == tag && was_reset(where, tag);

    if (reset)
        found.generation = counters[reusectl_tag_counter(tag)].generation;

    const uint64_t one = held.tag_origin.generation;
    const uint64_t other = found.generation;

    if (one == other || one == 0 || other == 0)
        return false;
    /* A carried tag that has been taken again from another word is checked as the new one. */
    if (site && (site->claims & REUSECTL_CARRIED) &&
        recall(thread, tag, NULL).tag_origin.generation == other)
        return false;
    /* From here on the thread deals with the later operation, and rightly so. */
    if (site && (site->claims & REUSECTL_HARMLESS)) {
        found.origin = where;
        remember(thread, found, now);
        return false;
    }
    *match = (struct aba){
        .issued = one < other ? held.tag_origin.issued : found.issued,
        .taken = held.taken,
        .reissued = one < other ? found.issued : held.tag_origin.issued,
        .matched = now,
        .counter = (int32_t)reusectl_tag_counter(tag),
        .reset = reset,
        .reuses = one < other ? other - one : one - other,
    };
    return true;
}

static void take(const struct sim_thread *thread, const struct reusectl_site *site,
                 const volatile void *where, uint64_t tag, struct trace_moment now)
{
    struct tag_origin tag_origin = load(where, tag);

    /* A tag that a counter held from the start is its use number 0; we count from 1. */
    if (tag_origin.generation == 0 && counters[reusectl_tag_counter(tag)].generation == 0) {
        tag_origin.generation = ++counters[reusectl_tag_counter(tag)].generation;
        store(where, tag_origin, false);
    }
    if (was_reset(where, tag))
        tag_origin.generation = counters[reusectl_tag_counter(tag)].generation;
    /*
     * With no site it comes out of a descriptor, which only passes it on. Such a copy must not
     * count as taken from its counter's word, or it would hide every later tag with the same bits.
     */
    if (site)
        tag_origin.origin = where;
    else if (tag_origin.origin == counters[reusectl_tag_counter(tag)].address)
        tag_origin.origin = NULL;
    remember(thread, tag_origin, now);
}

bool provenance_follow(const struct sim_thread *thread, const struct probe_event *event,
                       struct aba *match)
{
    if (!event->where)
        return false;
    if (event->kind == REUSECTL_EVENT_ISSUE)
        issue(thread, event->where, event->first, event->moment);
    else if (event->kind == REUSECTL_EVENT_TAKE)
        take(thread, event->site, event->where, event->first, event->moment);
    else if (event->kind == REUSECTL_EVENT_COPY)
        store(event->where, recall(thread, event->first, NULL).tag_origin, false);
    return event->kind == REUSECTL_EVENT_MATCH &&
           check(thread, event->site, event->where, event->first, event->moment, match);
}

void provenance_count(uint64_t tag, struct trace_moment now)
{
    struct counter *const counter = &counters[reusectl_tag_counter(tag)];

    counter->unwatched++;
    counter->sequence = reusectl_tag_sequence(tag);
    counter->last_issue = now;
}

void provenance_resume(int32_t thread)
{
    for (uint32_t index = 0; index < COUNTERS; index++) {
        struct counter *const counter = &counters[index];
        const uint64_t tag = counter->sequence << REUSECTL_SEQUENCE_SHIFT | index;

        if (counter->unwatched == 0)
            continue;
        recorder_fold(thread, (int32_t)index, counter->unwatched);
        counter->generation += counter->unwatched;
        counter->unwatched = 0;
        store_counter(tag, counter->last_issue);
    }
}

uint64_t provenance_uses_before(uint64_t tag)
{
    const uint64_t distance =
        reusectl_tag_sequence(tag) - counters[reusectl_tag_counter(tag)].sequence;
    const uint32_t step = scheduler.run->request->info->step;
    const uint64_t sequences = ((distance - 1) & scheduler.sequence_mask) + 1;

    /* This runs for each operation of a lap, where a division would show. */
    return step == 1 ? sequences : step == 2 ? sequences / 2 : sequences / step;
}

uint64_t provenance_skip(uint64_t tag)
{
    struct counter *const counter = &counters[reusectl_tag_counter(tag)];
    const uint64_t uses =
        ((reusectl_tag_sequence(tag) - counter->sequence) & scheduler.sequence_mask) /
        scheduler.run->request->info->step;

    counter->generation += uses;
    counter->sequence = reusectl_tag_sequence(tag);
    store_counter(tag, (struct trace_moment){0});
    return uses;
}

bool provenance_counter_at(const volatile void *where, uint64_t *tag)
{
    const struct word *const word = find_word(where);

    *tag = word->tag_origin.tag;
    return word->is_counter;
}
