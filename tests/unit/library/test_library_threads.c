/*
 * The primitives on real threads, with no probe points: the code and the memory orders that users
 * get. Each test asserts what must hold under any schedule.
 */
#include "tests/support/unit.h"

#include <reusectl/kcas_fast.h>
#include <reusectl/llx.h>
#include <reusectl/wide.h>

#include <pthread.h>
#include <sched.h>

#ifdef SANITIZED
enum { ROUNDS = 10000 };
#else
enum { ROUNDS = 200000 };
#endif

enum { THREADS = 4, WORDS = 4, BITS = 48 };

struct worker {
    void (*round)(struct worker *self, uint32_t number);
    pthread_t thread;
    uint32_t index;
    uint64_t tally;
};

/* cmocka's assertions are for the main thread only. */
static _Atomic uint64_t broken_promises;
static pthread_barrier_t starting_line;

static void require(bool promise)
{
    if (!promise)
        broken_promises++;
}

static void *work(void *argument)
{
    struct worker *const self = argument;

    pthread_barrier_wait(&starting_line);
    for (uint32_t number = 0; number < ROUNDS; number++)
        self->round(self, number);
    return NULL;
}

/* Returns the sum of the workers' tallies. */
static uint64_t race(void (*round)(struct worker *, uint32_t))
{
    struct worker workers[THREADS];
    uint64_t sum = 0;

    broken_promises = 0;
    pthread_barrier_init(&starting_line, NULL, THREADS);
    for (uint32_t index = 0; index < THREADS; index++) {
        workers[index] = (struct worker){.round = round, .index = index};
        assert_int_equal(pthread_create(&workers[index].thread, NULL, work, &workers[index]), 0);
    }
    for (uint32_t index = 0; index < THREADS; index++) {
        pthread_join(workers[index].thread, NULL);
        sum += workers[index].tally;
    }
    pthread_barrier_destroy(&starting_line);
    assert_int_equal(broken_promises, 0);
    assert_true(sum > 0);
    return sum;
}

static void join_all(const struct reusectl_pool *pool)
{
    uint32_t slot;

    while (reusectl_pool_join(pool, &slot) == REUSECTL_OK)
        continue;
}

static struct reusectl_wide_pool wide;
static _Atomic uint64_t latest_tag;

/* Every field starts as the owner's round. Others change only the high half of a wide one. */
static void create_or_inspect(struct worker *self, uint32_t number)
{
    const uint64_t rounds[WORDS] = {number, number, number, number};
    const uint64_t tag = latest_tag;
    uint64_t copy[WORDS] = {0};
    uint64_t value = 0;
    uint32_t length;

    if (tag == 0 || number % 4 == 0) {
        latest_tag = reusectl_wide_create_new(NULL, &wide, self->index, rounds, rounds, WORDS);
        return;
    }
    if (!reusectl_read_immutables(NULL, &wide.base, tag, copy, &length))
        return;
    require(length == WORDS && copy[0] == copy[1] && copy[0] == copy[WORDS - 1]);
    if (reusectl_wide_read_field(NULL, &wide, tag, number % 2, &value) != REUSECTL_OK)
        return;
    require((uint32_t)value == copy[0]);
    self->tally += reusectl_wide_write_field(NULL, &wide, tag, number % 2,
                                             value + (UINT64_C(1) << 32)) == REUSECTL_OK;
}

static void a_reused_descriptor_is_never_seen_torn_nor_written_late(void **unused)
{
    (void)unused;
    assert_int_equal(reusectl_wide_init(&wide, 1, THREADS, 2, WORDS, BITS), REUSECTL_OK);
    join_all(&wide.base);
    race(create_or_inspect);
    reusectl_wide_destroy(&wide);
}

static void count_in_both_layouts(struct worker *self, uint32_t number)
{
    const uint64_t tag = latest_tag;
    const uint16_t narrow = (uint16_t)reusectl_read_field(NULL, &wide.base, tag, UINT16_MAX, 0);
    uint64_t value = 0;
    uint64_t found = 0;

    if (number % 2 == 0) {
        self->tally += reusectl_cas_field(NULL, &wide.base, tag, UINT16_MAX, narrow,
                                          (uint16_t)(narrow + 1)) == narrow;
        return;
    }
    require(reusectl_wide_read_field(NULL, &wide, tag, 0, &value) == REUSECTL_OK);
    require(reusectl_wide_cas_field(NULL, &wide, tag, 0, value, value + 1, &found) == REUSECTL_OK);
    self->tally += (uint64_t)(found == value) << 32;
}

static void no_update_of_a_field_is_lost(void **unused)
{
    const uint64_t zero = 0;
    uint64_t value = 0;

    (void)unused;
    assert_int_equal(reusectl_wide_init(&wide, 1, 1, 1, 0, BITS), REUSECTL_OK);
    join_all(&wide.base);
    latest_tag = reusectl_wide_create_new(NULL, &wide, 0, &zero, &zero, 0);

    const uint64_t counts = race(count_in_both_layouts);

    assert_int_equal(reusectl_wide_read_field(NULL, &wide, latest_tag, 0, &value), REUSECTL_OK);
    assert_int_equal(value, counts >> 32);
    assert_int_equal(reusectl_read_field(NULL, &wide.base, latest_tag, UINT16_MAX, 0),
                     (uint16_t)counts);
    reusectl_wide_destroy(&wide);
}

static struct reusectl_dcss dcss;
static _Atomic uint64_t counter;

/* DCSS does not say whether its guard matched, so the guard is one that always or never does. */
static void count_under_a_guard(struct worker *self, uint32_t number)
{
    static const _Atomic uint64_t guard = 1;
    const uint64_t before = reusectl_dcss_read(&dcss, &counter);
    const enum reusectl_status status = reusectl_dcss(
        &dcss, self->index, &guard, number % 2, &counter, before, before + reusectl_encode(1));

    require(status == REUSECTL_OK || status == REUSECTL_CONFLICT);
    self->tally += status == REUSECTL_OK && number % 2 == 1;
}

static void dcss_counts_only_when_its_guard_matches(void **unused)
{
    (void)unused;
    assert_int_equal(reusectl_dcss_init(&dcss, THREADS, BITS), REUSECTL_OK);
    join_all(&dcss.pool);

    const uint64_t swaps = race(count_under_a_guard);

    assert_int_equal(counter, reusectl_encode(swaps));
    reusectl_dcss_destroy(&dcss);
}

static struct bank {
    struct reusectl_kcas kcas;
    _Atomic uint64_t accounts[WORDS];
} banks[2];

/* There are fewer slots than threads, so each changes hands all the time. */
static void join_transfer_and_leave(struct worker *self, uint32_t number)
{
    struct bank *const bank = &banks[number / 64 % 2];
    const uint32_t from = (number + self->index) % WORDS;
    const uint32_t to = (from + 1 + number / WORDS % (WORDS - 1)) % WORDS;
    uint32_t slot;

    if (reusectl_kcas_join(&bank->kcas, &slot) != REUSECTL_OK) {
        sched_yield();
        return;
    }

    const uint64_t source = reusectl_kcas_read(&bank->kcas, slot, &bank->accounts[from]);
    const uint64_t target = reusectl_kcas_read(&bank->kcas, slot, &bank->accounts[to]);
    const struct reusectl_kcas_entry entries[] = {
        {&bank->accounts[from], source, source - reusectl_encode(1)},
        {&bank->accounts[to], target, target + reusectl_encode(1)},
    };
    const enum reusectl_status status = self->index % 2
                                            ? reusectl_kcas(&bank->kcas, slot, entries, 2)
                                            : reusectl_kcas_fast(&bank->kcas, slot, entries, 2);

    require(status == REUSECTL_OK || status == REUSECTL_CONFLICT);
    require(reusectl_kcas_leave(&bank->kcas, slot) == REUSECTL_OK);
    self->tally += status == REUSECTL_OK;
}

static void two_instances_keep_their_sums_while_threads_come_and_go(void **unused)
{
    (void)unused;
    for (size_t index = 0; index < 2; index++)
        assert_int_equal(reusectl_kcas_init(&banks[index].kcas, THREADS - 1, 2, BITS), REUSECTL_OK);
    race(join_transfer_and_leave);
    for (size_t index = 0; index < 2; index++) {
        uint64_t sum = 0;

        for (size_t account = 0; account < WORDS; account++) {
            assert_false(reusectl_is_tag(banks[index].accounts[account]));
            sum += banks[index].accounts[account];
        }
        assert_int_equal(sum, 0);
        reusectl_kcas_destroy(&banks[index].kcas);
    }
}

static struct reusectl_scx scx;
static struct {
    struct reusectl_record record;
    _Atomic uint64_t count;
} pair[2];

/* Raises the lower of two counts. Without an atomic check of both, they would drift apart. */
static void keep_in_step(struct worker *self, uint32_t number)
{
    struct reusectl_link links[2];
    uint64_t counts[2];

    for (size_t index = 0; index < 2; index++) {
        if (reusectl_llx(&scx, &pair[index].record, &pair[index].count, 1, &counts[index],
                         &links[index]) != REUSECTL_LLX_SNAPSHOT)
            return;
    }
    if (reusectl_vlx(links, 2))
        require(counts[0] - counts[1] + 1 <= 2);

    const size_t lower = counts[0] == counts[1] ? number % 2 : counts[1] < counts[0];

    self->tally += reusectl_scx(&scx, self->index, links, 2, 0, &pair[lower].count, counts[lower],
                                counts[lower] + 1) == REUSECTL_OK;
}

static void scx_changes_a_record_only_if_all_are_unchanged(void **unused)
{
    (void)unused;
    assert_int_equal(reusectl_scx_init(&scx, THREADS, 2, BITS), REUSECTL_OK);
    join_all(&scx.pool);

    const uint64_t raises = race(keep_in_step);

    assert_int_equal(pair[0].count + pair[1].count, raises);
    reusectl_scx_destroy(&scx);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reused_descriptor_is_never_seen_torn_nor_written_late),
        cmocka_unit_test(no_update_of_a_field_is_lost),
        cmocka_unit_test(dcss_counts_only_when_its_guard_matches),
        cmocka_unit_test(two_instances_keep_their_sums_while_threads_come_and_go),
        cmocka_unit_test(scx_changes_a_record_only_if_all_are_unchanged),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
