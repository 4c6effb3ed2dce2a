/* What litmus tests cannot show: sizes, plain and unseen writes, locks, progress and bounds. */
#include "engine/sim/memory/address_map.h"
#include "engine/sim/memory/pool.h"
#include "tests/support/unit.h"
#include "tests/unit/memory/driver.h"

#include <reusectl/workload.h>

/* Asks for a stale read, an early store and a spurious failure, all at once. */
enum { WEAKEST_CHOICE = 31 };

static const struct weak_memory *model;
static struct {
    _Alignas(16) uint64_t pair[2];
    uint32_t flag;
    uint32_t data;
    uint32_t lock;
    uint8_t bytes[64];
} memory;

#define ACCESS(thread, what, word, ...)                          \
    driver_perform(thread, (struct access){.kind = (what),       \
                                           .address = &(word),   \
                                           .size = sizeof(word), \
                                           .code = &memory,      \
                                           __VA_ARGS__})
#define LOAD(thread, word, how) ACCESS(thread, ACCESS_LOAD, word, .order = memory_order_##how).found
#define STORE(thread, word, value, how) \
    ACCESS(thread, ACCESS_STORE, word, .order = memory_order_##how, .operand = (value))
#define READ(thread, word) ACCESS(thread, ACCESS_READ, word, .weak = false)
#define WRITE(thread, word, value) \
    (ACCESS(thread, ACCESS_WRITE, word, .weak = false), (word) = (value))

static int open_model(void **state)
{
    (void)state;
    model = driver_open();
    driver_choice = WEAKEST_CHOICE;
    memset(&memory, 0, sizeof memory);
    return 0;
}

static void a_stale_load_is_recorded(void **state)
{
    (void)state;
    STORE(0, memory.flag, 1, relaxed);
    STORE(1, memory.flag, 2, release);
    assert_int_equal(memory.flag, 1);
    assert_int_equal(model->last_stale_access()->missed.thread, 0);
    assert_int_equal(LOAD(2, memory.flag, acquire), 2);

    const struct stale_access stale = *model->last_stale_access();

    assert_int_equal(stale.access.order, memory_order_acquire);
    assert_true(stale.read.thread == 1 && stale.read.order == memory_order_release);
    assert_true(stale.missed.thread == 0 && stale.missed.value == 1 && stale.missed_count == 1);
    READ(2, memory.data);
    assert_null(model->last_stale_access());
}

static void choice_zero_is_sequentially_consistent(void **state)
{
    (void)state;
    driver_choice = 0;
    for (uint32_t value = 1; value < 50; value++) {
        STORE(value % 3, memory.flag, value, relaxed);
        assert_int_equal(LOAD(3, memory.flag, relaxed), value);
    }
}

static void spinning_threads_get_on_whatever_is_chosen(void **state)
{
    uint32_t loads = 1;
    uint32_t swaps = 1;

    (void)state;
    STORE(0, memory.flag, 1, relaxed);
    while (LOAD(1, memory.flag, relaxed) == 0 && loads < 1000)
        loads++;
    assert_in_range(loads, 2, 64);
    while (!ACCESS(1, ACCESS_CAS, memory.lock, .weak = true, .operand = 1).succeeded &&
           swaps < 100) {
        assert_non_null(model->last_spurious_failure());
        swaps++;
    }
    assert_in_range(swaps, 2, 8);
}

static void updates_wrap_within_their_size(void **state)
{
    static const uint8_t results[] = {
        [UPDATE_EXCHANGE] = 0xf5, [UPDATE_ADD] = 0x31, [UPDATE_SUBTRACT] = 0x47,
        [UPDATE_AND] = 0x34,      [UPDATE_OR] = 0xfd,  [UPDATE_XOR] = 0xc9,
        [UPDATE_NAND] = 0xcb};

    (void)state;
    for (enum update_kind update = UPDATE_EXCHANGE; update <= UPDATE_NAND; update++) {
        WRITE(0, memory.bytes[1], 0x3c);
        assert_true(
            ACCESS(0, ACCESS_UPDATE, memory.bytes[1], .update = update, .operand = 0xf5).written ==
            results[update]);
        assert_memory_equal(memory.bytes, ((const uint8_t[]){0, results[update], 0}), 3);
    }
}

static void halves_of_a_wide_word_stay_coherent_and_synchronize(void **state)
{
    const uint128_t both = (uint128_t)2 << 64 | 1;

    (void)state;
    WRITE(0, memory.data, 1);
    STORE(0, memory.pair[1], 2, release);
    assert_true(
        ACCESS(1, ACCESS_CAS, memory.pair, .expected = both - 1, .operand = both).succeeded);
    driver_choice = 0;
    assert_int_equal(LOAD(2, memory.pair[0], acquire), 1);
    driver_choice = WEAKEST_CHOICE;
    assert_true(LOAD(2, memory.pair, relaxed) == both);
    READ(2, memory.data);
    assert_int_equal(driver_races(), 0);
    STORE(3, memory.pair[0], 7, relaxed);
    assert_true(memory.pair[0] == 7 && memory.pair[1] == 2);
}

static void a_word_in_two_granules_is_never_stale(void **state)
{
    struct access access = {.kind = ACCESS_STORE,
                            .address = (char *)memory.pair + 14,
                            .size = 4,
                            .operand = 0x01020304};

    (void)state;
    driver_perform(0, access);
    access.kind = ACCESS_LOAD;
    assert_int_equal(driver_perform(1, access).found, 0x01020304);
}

static void no_load_misses_a_plain_write(void **state)
{
    (void)state;
    STORE(0, memory.flag, 1, relaxed);
    WRITE(0, memory.flag, 5);
    assert_int_equal(LOAD(1, memory.flag, relaxed), 5);
    assert_int_equal(driver_races(), 1);
}

static void races_are_by_the_byte(void **state)
{
    (void)state;
    WRITE(0, memory.bytes[40], 1);
    WRITE(1, memory.bytes[41], 1);
    READ(1, memory.bytes[39]);
    READ(0, memory.bytes[39]);
    assert_int_equal(driver_races(), 0);
    READ(2, memory.bytes);
    assert_int_equal(driver_races(), 1);
}

static void a_write_races_with_every_unordered_read(void **state)
{
    (void)state;
    for (uint32_t thread = 1; thread < DRIVER_THREADS; thread++) {
        READ(thread, memory.data);
        if (thread != 70)
            model->release(&memory.lock);
    }
    driver_switch(0);
    model->acquire(&memory.lock);
    WRITE(0, memory.data, 1);
    assert_int_equal(driver_races(), 1);
}

static void a_lock_orders_only_what_came_before_its_release(void **state)
{
    (void)state;
    WRITE(0, memory.data, 1);
    STORE(0, memory.flag, 1, relaxed);
    model->release(&memory.lock);
    WRITE(0, memory.bytes[0], 1);
    driver_switch(1);
    model->acquire(&memory.lock);
    READ(1, memory.data);
    assert_int_equal(LOAD(1, memory.flag, relaxed), 1);
    assert_int_equal(driver_races(), 0);
    READ(1, memory.bytes[0]);
    assert_int_equal(driver_races(), 1);
}

static void a_free_races_but_new_memory_has_no_past(void **state)
{
    (void)state;
    READ(0, memory.data);
    STORE(0, memory.flag, 1, relaxed);
    driver_switch(1);
    model->check_free(&memory, sizeof memory, &memory);
    assert_int_equal(driver_races(), 1);
    model->forget(&memory, sizeof memory);
    WRITE(1, memory.data, 1);
    assert_int_equal(LOAD(1, memory.flag, relaxed), 1);
    assert_int_equal(driver_races(), 0);
}

static void volatile_accesses_race_only_with_each_other_and_plain_ones(void **state)
{
    (void)state;
    WRITE(0, memory.data, 1);
    STORE(0, memory.flag, 1, release);
    ACCESS(1, ACCESS_LOAD, memory.flag, .is_volatile = true);
    READ(1, memory.data);
    assert_int_equal(driver_races(), 0);

    WRITE(0, memory.bytes[0], 1);
    ACCESS(0, ACCESS_STORE, memory.lock, .is_volatile = true);
    memory.lock = 1;
    ACCESS(1, ACCESS_LOAD, memory.lock, .is_volatile = true);
    assert_int_equal(driver_races(), 1);
    READ(1, memory.bytes[0]);
    assert_int_equal(LOAD(2, memory.lock, relaxed), 1);
    assert_int_equal(driver_races(), 0);
}

/* The fast paths of this lock are inlined, and its slow path is in a library with no hooks. */
static void a_lock_that_is_taken_unseen_orders_all_the_same(void **state)
{
    (void)state;
    weak_memory_has_unseen_atomics = true;
    ACCESS(0, ACCESS_CAS, memory.lock, .order = memory_order_acquire, .operand = 1);
    driver_choice = 0;
    assert_false(ACCESS(1, ACCESS_CAS, memory.lock, .operand = 1).succeeded);
    WRITE(0, memory.data, 1);
    STORE(0, memory.flag, 1, relaxed);
    ACCESS(0, ACCESS_UPDATE, memory.lock, .order = memory_order_release);
    memory.lock = 1;
    driver_choice = WEAKEST_CHOICE;
    assert_int_equal(LOAD(1, memory.flag, relaxed), 1);
    READ(1, memory.data);
    assert_int_equal(driver_races(), 0);
}

static void marks_follow_happens_before(void **state)
{
    (void)state;
    driver_choice = 0;
    driver_switch(0);

    const uint64_t before = model->mark();

    STORE(0, memory.flag, 1, release);

    const uint64_t after = model->mark();

    assert_int_equal(LOAD(1, memory.flag, relaxed), 1);
    assert_true(model->latest_mark_seen(0) < before);
    assert_int_equal(LOAD(1, memory.flag, acquire), 1);
    assert_in_range(model->latest_mark_seen(0), before, after - 1);
    model->synchronize_all();
    driver_switch(DRIVER_THREADS - 1);
    assert_true(model->latest_mark_seen(0) >= after);
}

static size_t bytes_after_random_steps(uint32_t steps)
{
    for (uint32_t step = 0; step < steps; step++) {
        const uint32_t thread = reusectl_below(&driver_random, 4);
        const enum access_kind kind = reusectl_below(&driver_random, ACCESS_CAS + 1);

        ACCESS(thread, kind, memory.bytes[reusectl_below(&driver_random, 8)],
               .order = memory_order_relaxed);
    }
    return pool_bytes_in_use();
}

static void records_do_not_grow_with_the_length_of_a_run(void **state)
{
    const size_t empty = pool_bytes_in_use();

    (void)state;
    driver_choice = DRIVER_RANDOM;
    assert_in_range(bytes_after_random_steps(200000) - empty, 1, 64 << 10);
    model->synchronize_all();
    assert_in_range(pool_bytes_in_use(), 0, empty + 4096);
}

static void records_do_not_grow_with_the_memory_touched(void **state)
{
    (void)state;
    /* The model does not touch the memory of a plain read. */
    for (uintptr_t megabyte = 1; megabyte <= 16; megabyte++)
        driver_perform(
            0, (struct access){.kind = ACCESS_READ,
                               .address = extent_pointer((struct extent){megabyte << 20, 1}),
                               .size = 1 << 20});
    assert_in_range(pool_bytes_in_use(), 1, 40 << 20);
}

#define TEST(name) cmocka_unit_test_setup(name, open_model)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_stale_load_is_recorded),
        TEST(choice_zero_is_sequentially_consistent),
        TEST(spinning_threads_get_on_whatever_is_chosen),
        TEST(updates_wrap_within_their_size),
        TEST(halves_of_a_wide_word_stay_coherent_and_synchronize),
        TEST(a_word_in_two_granules_is_never_stale),
        TEST(no_load_misses_a_plain_write),
        TEST(races_are_by_the_byte),
        TEST(a_write_races_with_every_unordered_read),
        TEST(a_lock_orders_only_what_came_before_its_release),
        TEST(a_free_races_but_new_memory_has_no_past),
        TEST(volatile_accesses_race_only_with_each_other_and_plain_ones),
        TEST(a_lock_that_is_taken_unseen_orders_all_the_same),
        TEST(marks_follow_happens_before),
        TEST(records_do_not_grow_with_the_length_of_a_run),
        TEST(records_do_not_grow_with_the_memory_touched),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
