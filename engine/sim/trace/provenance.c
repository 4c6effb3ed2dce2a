#include "engine/sim/trace/provenance.h"

#include "engine/child/pages.h"
#include "engine/child/verdict.h"

#include <sys/mman.h>

enum { REMEMBERED = 512, COUNTERS = 1 << REUSECTL_SEQUENCE_SHIFT, FIRST_WORD_SLOTS = 1 << 10 };

/* A tag, and which issue of it this is. */
struct tag_origin {
    uint64_t tag;
    uint64_t generation; /* the counter's uses by then; 0 where that is not known */
    struct moment issued;
    const volatile void *origin; /* the word that it was taken from */
};

struct held_tag {
    struct tag_origin tag_origin;
    struct moment taken;
};

/* The tags that a thread has had in hand lately. */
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
                     struct moment now)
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
        if (held->tag_origin.origin == where)
            return *held;
        if (!latest)
            latest = held;
    }
    return latest ? *latest : (struct held_tag){.tag_origin.tag = tag};
}

static void issue(const struct sim_thread *thread, const volatile void *where, uint64_t tag,
                  struct moment now)
{
    struct counter *const counter = &counters[reusectl_tag_counter(tag)];
    const struct tag_origin tag_origin = {tag, ++counter->generation, now, where};

    counter->sequence = reusectl_tag_sequence(tag);
    counter->address = where;
    store(where, tag_origin, reusectl_tag_kind(tag) != REUSECTL_SHARED_KIND);
    remember(thread, tag_origin, now);
}

static bool check(const struct sim_thread *thread, const struct reusectl_site *site,
                  const volatile void *where, uint64_t tag, struct moment now,
                  struct false_match *match)
{
    const struct held_tag held = recall(thread, tag, where);
    struct tag_origin found = load(where, tag);
    const uint64_t one = held.tag_origin.generation;
    const uint64_t other = found.generation;

    if (one == other || one == 0 || other == 0)
        return false;
    /* From here on the thread deals with the later operation, and rightly so. */
    if (site && (site->claims & REUSECTL_HARMLESS)) {
        found.origin = where;
        remember(thread, found, now);
        return false;
    }
    *match = (struct false_match){
        .issued = one < other ? held.tag_origin.issued : found.issued,
        .taken = held.taken,
        .reissued = one < other ? found.issued : held.tag_origin.issued,
        .matched = now,
        .counter = reusectl_tag_counter(tag),
        .reuses = one < other ? other - one : one - other,
    };
    return true;
}

static void take(const struct sim_thread *thread, const struct reusectl_site *site,
                 const volatile void *where, uint64_t tag, struct moment now)
{
    struct tag_origin tag_origin = load(where, tag);

    /* A tag that a counter held from the start is its use number 0; we count from 1. */
    if (tag_origin.generation == 0 && counters[reusectl_tag_counter(tag)].generation == 0) {
        tag_origin.generation = ++counters[reusectl_tag_counter(tag)].generation;
        store(where, tag_origin, false);
    }
    /* With no site it comes out of a descriptor, which only passes it on. */
    if (site)
        tag_origin.origin = where;
    remember(thread, tag_origin, now);
}

bool provenance_follow(const struct sim_thread *thread, uint64_t event_number,
                       enum reusectl_event event, const struct reusectl_site *site,
                       const volatile void *where, uint64_t tag, struct false_match *match)
{
    const struct moment now = {thread->operation, event_number};

    if (!where)
        return false;
    if (event == REUSECTL_EVENT_ISSUE)
        issue(thread, where, tag, now);
    else if (event == REUSECTL_EVENT_TAKE)
        take(thread, site, where, tag, now);
    else if (event == REUSECTL_EVENT_COPY)
        store(where, recall(thread, tag, NULL).tag_origin, false);
    return event == REUSECTL_EVENT_MATCH && check(thread, site, where, tag, now, match);
}

uint64_t provenance_skip(uint64_t tag)
{
    struct counter *const counter = &counters[reusectl_tag_counter(tag)];
    const uint64_t uses =
        ((reusectl_tag_sequence(tag) - counter->sequence) & scheduler.sequence_mask) /
        scheduler.run->request->info->step;

    counter->generation += uses;
    counter->sequence = reusectl_tag_sequence(tag);
    if (counter->address)
        store(counter->address, (struct tag_origin){.tag = tag, .generation = counter->generation},
              reusectl_tag_kind(tag) != REUSECTL_SHARED_KIND);
    return uses;
}

bool provenance_counter_at(const volatile void *where, uint64_t *tag)
{
    const struct word *const word = find_word(where);

    *tag = word->tag_origin.tag;
    return word->is_counter;
}
