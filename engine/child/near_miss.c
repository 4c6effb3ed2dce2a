#include "engine/child/near_miss.h"

#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/symbols/symbols.h"

#include <stdio.h>
#include <string.h>

_Thread_local struct near_miss_table *near_misses;

/* The code that checks a discovered counter. */
struct watched_check {
    const void *code;
    const struct found_counter *counter;
    const struct reusectl_site *site;
};

/* Only the reads change once threads run, and each worker has its own. */
static struct {
    uint32_t check_count;
    struct watched_check checks[MAX_COUNTERS * MAX_COUNTER_SITES];
    uint32_t site_count;
    struct reusectl_site sites[CENSUS_MAX_SITES];
    char names[CENSUS_MAX_SITES][NAME_SIZE];
    struct recent_reads *reads; /* by worker */
} watched;

static _Noreturn void too_many_sites(void)
{
    verdict_give(OUTCOME_ERROR, "a census has room for %d sites that check tags", CENSUS_MAX_SITES);
}

/* Copies of one line that were inlined in several places make one site. */
static const struct reusectl_site *site_named(const char *name)
{
    uint32_t index = 0;

    while (index < watched.site_count && strcmp(watched.names[index], name) != 0)
        index++;
    if (index >= CENSUS_MAX_SITES - 1) {
        index = CENSUS_MAX_SITES - 1;
        name = "other sites";
    }
    if (index == watched.site_count) {
        snprintf(watched.names[index], NAME_SIZE, "%s", name);
        watched.sites[watched.site_count++].name = watched.names[index];
    }
    return &watched.sites[index];
}

void near_miss_watch(const struct found_counters *counters)
{
    watched.reads = child_map(MAX_THREADS * sizeof *watched.reads);
    for (uint32_t index = 0; index < counters->count; index++) {
        const struct found_counter *const counter = &counters->items[index];

        for (uint32_t site = 0; site < counter->site_count; site++) {
            const void *const code = symbols_address(counter->sites[site]);
            char name[NAME_SIZE];

            if (code)
                watched.checks[watched.check_count++] = (struct watched_check){
                    code, counter, site_named(symbols_describe(code, name, sizeof name))};
        }
    }
}

struct near_miss_table *near_miss_start(void)
{
    near_misses = child_map(sizeof *near_misses);
    reusectl_probes.wanted |= watched.check_count > 0 ? WANT_ACCESSES : REUSECTL_EVENT_MISMATCH;
    return near_misses;
}

struct census_site *near_miss_add_site(struct near_miss_table *table,
                                       const struct reusectl_site *site)
{
    if (table->count == CENSUS_MAX_SITES)
        too_many_sites();

    struct census_site *const counts = &table->counts[table->count];

    table->sites[table->count++] = site;
    snprintf(counts->name, sizeof counts->name, "%s", site ? site->name : "unnamed");
    counts->harmless = site && (site->claims & REUSECTL_HARMLESS);
    counts->carried = site && (site->claims & REUSECTL_CARRIED);
    return counts;
}

/* How far the counter's field has moved on between two values of its word, but for whole laps. */
static uint64_t distance_between(const struct found_counter *counter, uint128_t held,
                                 uint128_t found)
{
    const uint128_t mask = ~(uint128_t)0 >> (8 * sizeof(uint128_t) - counter->bits);
    const uint128_t up = ((found >> counter->low_bit) - (held >> counter->low_bit)) & mask;
    const uint128_t down = -up & mask;

    if (counter->bits < MAX_BITS)
        return (uint64_t)(counter->counts_down ? down : up);

    /* So wide a counter has not gone half way round, so the shorter way is the one that it took. */
    const uint128_t shorter = up < down ? up : down;

    return shorter >> MAX_BITS == 0 ? (uint64_t)shorter : 0;
}

static const struct watched_check *check_at(const struct access *access)
{
    for (uint32_t index = 0; index < watched.check_count; index++) {
        const struct watched_check *const check = &watched.checks[index];

        if (check->code == access->code && check->counter->word_bits == 8 * access->size)
            return check;
    }
    return NULL;
}

void near_miss_begin_operation(uint32_t worker)
{
    if (watched.reads)
        watched.reads[worker].count = 0;
}

/* A real thread's operations begin unannounced, so the tally of them is watched instead. */
static void notice_new_operation(struct near_miss_table *table)
{
    const uint64_t finished =
        atomic_load_explicit(&table->worker->operations, memory_order_relaxed);

    if (finished != table->operations)
        near_miss_begin_operation(table->worker->index);
    table->operations = finished;
}

void near_miss_access(const struct access *access)
{
    if (watched.check_count == 0 || child_worker < 0 || child_worker >= MAX_THREADS ||
        access->kind == ACCESS_READ || access->kind == ACCESS_WRITE)
        return;

    struct recent_reads *const reads = &watched.reads[child_worker];
    const struct watched_check *const check = check_at(access);
    uint128_t held;

    if (near_misses->worker)
        notice_new_operation(near_misses);
    if (check && access_is_check(reads, access, &held)) {
        const uint64_t distance = distance_between(check->counter, held, access->found);

        if (distance > 0)
            near_miss_note(near_misses, check->site, distance);
    }
    recent_reads_note(reads, access);
}

void near_miss_submit(const struct near_miss_table *table)
{
    shared_result->has_census = true;
    for (uint32_t row = 0; row < table->count; row++) {
        if (!census_add_site(&shared_result->census, &table->counts[row]))
            too_many_sites();
    }
}
