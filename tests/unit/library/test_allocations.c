/*
 * Counts what the timed build of each workload allocates while it runs. The linker sends the
 * product's calls of malloc(), aligned_alloc() and free() through here.
 */
#include "tests/support/unit.h"
#include "workloads/reclaim/limbo.h"
#include "workloads/registry.h"

#include <pthread.h>
#include <unistd.h>

enum { THREADS = 4, OPERATIONS = 5000, NODE_BYTES = 32, MOST_ROUNDS = 1000 };

static struct {
    _Atomic uint64_t nodes; /* told apart by size, as are the reclaimers' lists */
    _Atomic uint64_t lists;
    _Atomic uint64_t others;
    _Atomic uint64_t frees;
} counts;

static void count(size_t size)
{
    if (size == NODE_BYTES)
        counts.nodes++;
    else if (size == sizeof(struct chunk))
        counts.lists++;
    else
        counts.others++;
}

static uint64_t allocations(void)
{
    return counts.nodes + counts.lists + counts.others;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker and the sanitizer choose these names. */
void *__real_malloc(size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void __real_free(void *block);
void *__wrap_malloc(size_t size);
void *__wrap_aligned_alloc(size_t alignment, size_t size);
void __wrap_free(void *block);
const char *__asan_default_options(void);

void *__wrap_malloc(size_t size)
{
    count(size);
    return __real_malloc(size);
}

void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
    count(size);
    return __real_aligned_alloc(alignment, size);
}

void __wrap_free(void *block)
{
    counts.frees++;
    __real_free(block);
}

/* A workload leaves its memory to the end of its process. */
const char *__asan_default_options(void)
{
    return "detect_leaks=0";
}
/* NOLINTEND(bugprone-reserved-identifier) */

struct member {
    const struct reusectl_workload *workload;
    void *state;
    struct reusectl_worker worker;
};

struct team {
    struct member members[THREADS];
};

/* So few keys and words that threads help each other. Counting starts after this. */
static void set_up(struct team *team, const char *name, const char *descriptors, const char *nodes,
                   uint32_t k)
{
    const struct reusectl_config config = {
        .bits = 48, .threads = THREADS, .size = 32, .k = k, .updates = 100, .seed = 1};
    const struct reusectl_workload *const workload = builtin_find(name, descriptors, nodes)->plain;
    const uint64_t before = allocations();
    void *const state = workload->setup(&config);

    assert_non_null(state);
    assert_true(allocations() > before);
    for (uint32_t index = 0; index < THREADS; index++)
        team->members[index] = (struct member){workload, state, {.index = index, .random = index}};
    counts.nodes = counts.lists = counts.others = counts.frees = 0;
}

static void *work(void *argument)
{
    struct member *const member = argument;
    const struct reusectl_workload *const workload = member->workload;

    if (workload->enter)
        workload->enter(member->state, &member->worker);
    for (int done = 0; done < OPERATIONS; done++)
        workload->operate(member->state, &member->worker);
    if (workload->leave)
        workload->leave(member->state, &member->worker);
    return NULL;
}

static void run(struct team *team)
{
    pthread_t threads[THREADS];

    for (size_t index = 0; index < THREADS; index++)
        assert_int_equal(pthread_create(&threads[index], NULL, work, &team->members[index]), 0);
    for (size_t index = 0; index < THREADS; index++)
        assert_int_equal(pthread_join(threads[index], NULL), 0);
}

static uint64_t bytes_per_thread(const struct team *team)
{
    return team->members->workload->descriptor_bytes(team->members->state) / THREADS;
}

static void reuse_allocates_nothing_for_dcss_or_kcas(void **unused)
{
    static const char *const names[][2] = {{"dcss", "reuse"},
                                           {"kcas", "reuse"},
                                           {"kcas", "fast"},
                                           {"transfer", "reuse"},
                                           {"transfer", "mixed"}};
    struct team team;

    (void)unused;
    for (size_t index = 0; index < sizeof names / sizeof *names; index++) {
        for (uint32_t k = 2; k <= 16; k *= 8) {
            set_up(&team, names[index][0], names[index][1], NULL, k);
            run(&team);
            assert_int_not_equal(team.members->worker.checksum, 0);
            assert_int_equal(allocations(), 0);
            assert_int_equal(counts.frees, 0);
        }
    }
}

/* Each is a header of 16 bytes and its fields, padded to a multiple of 128. */
static void kcas_has_two_descriptors_per_thread(void **unused)
{
    struct team team;

    (void)unused;
    set_up(&team, "kcas", "reuse", NULL, 2);
    run(&team);
    assert_int_equal(bytes_per_thread(&team), 128 + 128);
    set_up(&team, "kcas", "reuse", NULL, 16);
    run(&team);
    assert_int_equal(bytes_per_thread(&team), 512 + 128);
}

static void the_tree_has_one_descriptor_per_thread_and_allocates_none(void **unused)
{
    struct team team;

    (void)unused;
    set_up(&team, "bst", "reuse", "debra", 0);
    run(&team);
    assert_true(counts.nodes > 0);
    assert_int_equal(counts.others, 0);
    assert_int_equal(bytes_per_thread(&team), 128);

    /* The same count does see descriptors, where there are any. */
    set_up(&team, "bst", "debra", "debra", 0);
    run(&team);
    assert_true(counts.others >= counts.nodes / 2);
}

/* A stalled thread or a grace period may hold much back for a while, but not for ever. */
static void assert_frees_what_it_allocates(const char *name, const char *descriptors,
                                           const char *nodes)
{
    struct team team;
    int rounds = 0;

    set_up(&team, name, descriptors, nodes, 2);
    do {
        assert_true(rounds++ < MOST_ROUNDS);
        run(&team);
        usleep(5000);
    } while (counts.frees < allocations() / 10 * 9);
    assert_true(allocations() >= THREADS * OPERATIONS / 2);
}

static void every_reclaimer_frees(void **unused)
{
    (void)unused;
    assert_frees_what_it_allocates("kcas", "debra", NULL);
    assert_frees_what_it_allocates("kcas", "hp", NULL);
    assert_frees_what_it_allocates("bst", "reuse", "debra");
    assert_frees_what_it_allocates("bst", "debra", "debra");
    /* Last, since liburcu's thread goes on freeing after them. */
    assert_frees_what_it_allocates("kcas", "rcu", NULL);
    assert_frees_what_it_allocates("bst", "reuse", "rcu");
    assert_frees_what_it_allocates("bst", "rcu", "rcu");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reuse_allocates_nothing_for_dcss_or_kcas),
        cmocka_unit_test(kcas_has_two_descriptors_per_thread),
        cmocka_unit_test(the_tree_has_one_descriptor_per_thread_and_allocates_none),
        cmocka_unit_test(every_reclaimer_frees),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
