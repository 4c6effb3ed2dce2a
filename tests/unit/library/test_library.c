/* The installed headers as a program meets them: slots, instances, widths and misuse. */
#include "tests/support/unit.h"

#include <reusectl/kcas_fast.h>
#include <reusectl/llx.h>
#include <reusectl/wide.h>

#define assert_ok(call) assert_int_equal(call, REUSECTL_OK)

static const uint64_t no_immutables[1];

static uint64_t create(const struct reusectl_pool *pool, uint32_t slot)
{
    return reusectl_create_new(NULL, pool, slot, 0, no_immutables, 0);
}

static void init_refuses_what_is_out_of_range(void **unused)
{
    struct reusectl_pool pool;
    struct reusectl_wide_pool wide;
    struct reusectl_kcas kcas;
    struct reusectl_scx scx;

    (void)unused;
    assert_int_equal(reusectl_pool_init(&pool, 1, 1, 1, 1), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_pool_init(&pool, 1, 1, 1, 49), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_pool_init(&pool, 0, 1, 1, 48), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_pool_init(&pool, 4, 1, 1, 48), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_pool_init(&pool, 1, 0, 1, 48), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_pool_init(&pool, 1, 16385, 1, 48), REUSECTL_TOO_MANY_THREADS);
    assert_int_equal(reusectl_wide_init(&wide, 1, 1, 0, 1, 48), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_wide_init(&wide, 1, 16385, 1, 1, 48), REUSECTL_TOO_MANY_THREADS);
    assert_int_equal(reusectl_kcas_init(&kcas, 1, 0, 48), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_kcas_init(&kcas, 1, 65, 48), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_kcas_init(&kcas, 16385, 2, 48), REUSECTL_TOO_MANY_THREADS);
    assert_int_equal(reusectl_scx_init(&scx, 1, 17, 48), REUSECTL_BAD_ARGUMENT);

    /* What failed to start can still be destroyed. */
    reusectl_pool_destroy(&pool);
    reusectl_wide_destroy(&wide);
    reusectl_kcas_destroy(&kcas);
    reusectl_scx_destroy(&scx);
}

static void b_bits_give_half_as_many_tags(void **unused)
{
    (void)unused;
    for (uint32_t bits = REUSECTL_MIN_BITS; bits <= 16; bits++) {
        struct reusectl_pool pool;
        uint32_t slot = 0;
        uint64_t reuses = 1;

        assert_ok(reusectl_pool_init(&pool, 1, 1, 0, bits));
        assert_ok(reusectl_pool_join(&pool, &slot));

        const uint64_t first = create(&pool, slot);

        for (uint64_t tag; (tag = create(&pool, slot)) != first; reuses++) {
            assert_true(reusectl_tag_sequence(tag) >> bits == 0);
            assert_false(reusectl_is_valid(NULL, &pool, first));
        }
        assert_int_equal(reuses, UINT64_C(1) << (bits - 1));
        assert_true(reusectl_is_valid(NULL, &pool, first));
        reusectl_pool_destroy(&pool);
    }
}

static void the_last_slot_wraps_at_full_width(void **unused)
{
    const uint64_t last = (UINT64_C(1) << 48) - 2;
    struct reusectl_pool pool;
    uint32_t slot = 0;

    (void)unused;
    assert_ok(reusectl_pool_init(&pool, 3, REUSECTL_MAX_OWNERS, 0, 48));
    while (slot != REUSECTL_MAX_OWNERS - 1)
        assert_ok(reusectl_pool_join(&pool, &slot));
    reusectl_pool_skip_to(&pool, reusectl_tag(3, slot, last - 2));
    assert_int_equal(create(&pool, slot), UINT64_C(0xfffffffffffeffff));
    assert_int_equal(create(&pool, slot), 0xffff);
    reusectl_pool_destroy(&pool);
}

static void a_slot_taken_again_carries_its_sequence_on(void **unused)
{
    struct reusectl_pool pool;
    uint32_t slots[3] = {0};

    (void)unused;
    assert_ok(reusectl_pool_init(&pool, 1, 2, 0, 48));
    assert_ok(reusectl_pool_join(&pool, &slots[0]));
    assert_ok(reusectl_pool_join(&pool, &slots[1]));
    assert_int_not_equal(slots[0], slots[1]);
    assert_int_equal(reusectl_pool_join(&pool, &slots[2]), REUSECTL_TOO_MANY_THREADS);

    const uint64_t before = create(&pool, slots[1]);

    assert_ok(reusectl_pool_leave(&pool, slots[1]));
    assert_int_equal(reusectl_pool_leave(&pool, slots[1]), REUSECTL_BAD_SLOT);
    assert_int_equal(reusectl_pool_leave(&pool, 2), REUSECTL_BAD_SLOT);
    assert_ok(reusectl_pool_join(&pool, &slots[2]));
    assert_int_equal(slots[2], slots[1]);
    assert_int_equal(reusectl_tag_sequence(create(&pool, slots[2])),
                     reusectl_tag_sequence(before) + 2);
    assert_false(reusectl_is_valid(NULL, &pool, before));
    reusectl_pool_destroy(&pool);
}

static void pools_are_independent_and_padded(void **unused)
{
    struct reusectl_pool pools[2];
    uint32_t slot = 0;

    (void)unused;
    for (uint32_t index = 0; index < 2; index++) {
        assert_ok(reusectl_pool_init(&pools[index], 1, 3, 20, 48));
        assert_ok(reusectl_pool_join(&pools[index], &slot));
        assert_int_equal(slot, 0);
    }

    const uint64_t tag = create(&pools[0], slot);

    create(&pools[1], slot);
    create(&pools[1], slot);
    assert_int_equal(reusectl_pool_bytes(&pools[1]), 3 * 256);
    assert_int_equal((uintptr_t)reusectl_slot_descriptor(&pools[1], 1) % 128, 0);
    reusectl_pool_destroy(&pools[1]);
    assert_true(reusectl_is_valid(NULL, &pools[0], tag));
    reusectl_pool_destroy(&pools[0]);
}

static void weak_reports_misuse_and_keeps_the_default(void **unused)
{
    const uint64_t fields[3] = {8, 12, 16};
    const volatile uint32_t outside = 1; /* gcc sees a constant overflow, but not the check */
    struct reusectl_pool pool;
    uint32_t slot = 0;
    uint64_t value = 42;

    (void)unused;
    assert_ok(reusectl_pool_init(&pool, 1, 1, 2, 48));
    assert_int_equal(reusectl_create_new(NULL, &pool, 0, 0, fields, 2), 0);
    assert_ok(reusectl_pool_join(&pool, &slot));

    const uint64_t earlier = reusectl_create_new(NULL, &pool, slot, 0, fields, 2);
    const uint64_t tag = reusectl_create_new(NULL, &pool, slot, 0, fields, 1);

    assert_int_equal(reusectl_create_new(NULL, &pool, outside, 0, fields, 2), 0);
    assert_int_equal(reusectl_create_new(NULL, &pool, slot, 0, fields, 3), 0);
    assert_int_equal(reusectl_read_immutable(NULL, &pool, earlier, 1, &value), REUSECTL_CONFLICT);
    assert_int_equal(reusectl_read_immutable(NULL, &pool, tag, 1, &value), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_read_immutable(NULL, &pool, tag, 2, &value), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_read_immutable(NULL, &pool, reusectl_tag(1, outside, 2), 0, &value),
                     REUSECTL_BAD_ARGUMENT);
    assert_int_equal(value, 42);
    assert_ok(reusectl_read_immutable(NULL, &pool, tag, 0, &value));
    assert_int_equal(value, 8);
    reusectl_pool_destroy(&pool);
}

static void wide_reports_misuse_and_keeps_the_default(void **unused)
{
    const uint64_t values[9] = {[8] = UINT64_MAX};
    struct reusectl_wide_pool pool;
    uint32_t slot = 0;
    uint64_t value = 0;

    (void)unused;
    assert_ok(reusectl_wide_init(&pool, 1, 2, 9, 0, 48));
    assert_int_equal(reusectl_wide_create_new(NULL, &pool, 0, values, no_immutables, 0), 0);
    assert_ok(reusectl_pool_join(&pool.base, &slot));
    assert_int_equal(reusectl_wide_create_new(NULL, &pool, slot, values, no_immutables, 1), 0);

    const uint64_t tag = reusectl_wide_create_new(NULL, &pool, slot, values, no_immutables, 0);

    assert_ok(reusectl_wide_read_field(NULL, &pool, tag, 8, &value));
    assert_int_equal(value, UINT64_MAX);
    assert_int_equal(reusectl_wide_write_field(NULL, &pool, tag, 9, 1), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_wide_write_field(NULL, &pool, reusectl_tag(1, 2, 2), 0, 1),
                     REUSECTL_BAD_ARGUMENT);
    reusectl_wide_create_new(NULL, &pool, slot, values, no_immutables, 0);
    value = 42;
    assert_int_equal(reusectl_wide_read_field(NULL, &pool, tag, 8, &value), REUSECTL_CONFLICT);
    assert_int_equal(value, 42);
    reusectl_wide_destroy(&pool);
}

static void dcss_reports_misuse(void **unused)
{
    struct reusectl_dcss dcss;
    _Atomic uint64_t guard = 0;
    _Atomic uint64_t word = 0;
    uint32_t slot = 0;

    (void)unused;
    assert_ok(reusectl_dcss_init(&dcss, 1, 48));
    assert_int_equal(reusectl_dcss(&dcss, 0, &guard, 0, &word, 0, 4), REUSECTL_BAD_SLOT);
    assert_ok(reusectl_dcss_join(&dcss, &slot));
    assert_int_equal(reusectl_dcss(&dcss, 1, &guard, 0, &word, 0, 4), REUSECTL_BAD_SLOT);
    assert_int_equal(reusectl_dcss(&dcss, slot, &guard, 0, &word, 0, 5), REUSECTL_FLAGGED_VALUE);
    assert_int_equal(reusectl_dcss(&dcss, slot, &guard, 0, &word, 2, 4), REUSECTL_FLAGGED_VALUE);
    assert_int_equal(reusectl_dcss(&dcss, slot, &word, 0, &word, 0, 4), REUSECTL_DUPLICATE);
    assert_int_equal(word, 0);
    reusectl_dcss_destroy(&dcss);
}

typedef enum reusectl_status kcas_call(const struct reusectl_kcas *kcas, uint32_t slot,
                                       const struct reusectl_kcas_entry *entries, uint32_t count);

static kcas_call *papers_path = reusectl_kcas;
static kcas_call *fast_path = reusectl_kcas_fast;

static void kcas_reports_misuse(void **path)
{
    kcas_call *const swap = *(kcas_call **)*path;
    struct reusectl_kcas kcas;
    _Atomic uint64_t words[4] = {0};
    struct reusectl_kcas_entry entries[4];
    uint32_t slot = 0;

    for (size_t index = 0; index < 4; index++)
        entries[index] = (struct reusectl_kcas_entry){&words[index], 0, 4};
    assert_ok(reusectl_kcas_init(&kcas, 1, 3, 48));
    assert_int_equal(swap(&kcas, 0, entries, 3), REUSECTL_BAD_SLOT);
    assert_ok(reusectl_kcas_join(&kcas, &slot));
    assert_int_equal(swap(&kcas, slot, entries, 0), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(swap(&kcas, slot, entries, 4), REUSECTL_BAD_ARGUMENT);
    entries[2] = (struct reusectl_kcas_entry){&words[2], 0, 6};
    assert_int_equal(swap(&kcas, slot, entries, 3), REUSECTL_FLAGGED_VALUE);
    entries[2] = (struct reusectl_kcas_entry){&words[2], 1, 4};
    assert_int_equal(swap(&kcas, slot, entries, 3), REUSECTL_FLAGGED_VALUE);
    entries[2] = entries[0];
    assert_int_equal(swap(&kcas, slot, entries, 3), REUSECTL_DUPLICATE);
    assert_int_equal(swap(&kcas, slot, &entries[1], 2), REUSECTL_OK);
    entries[3] = entries[2];
    assert_int_equal(swap(&kcas, slot, &entries[2], 2), REUSECTL_DUPLICATE);
    assert_true(words[0] == 4 && words[1] == 4 && words[2] == 0 && words[3] == 0);
    reusectl_kcas_destroy(&kcas);
}

/* Each k has its own way through the sort, so try them all, out of order. */
static void kcas_takes_every_k(void **path)
{
    kcas_call *const swap = *(kcas_call **)*path;
    struct reusectl_kcas kcas;
    uint32_t slot = 0;

    assert_ok(reusectl_kcas_init(&kcas, 1, REUSECTL_KCAS_MAX, 48));
    assert_ok(reusectl_kcas_join(&kcas, &slot));
    for (uint32_t k = 1; k <= REUSECTL_KCAS_MAX; k++) {
        _Atomic uint64_t words[REUSECTL_KCAS_MAX] = {0};
        struct reusectl_kcas_entry entries[REUSECTL_KCAS_MAX];

        for (uint32_t index = 0; index < k; index++) {
            entries[index] = (struct reusectl_kcas_entry){&words[index * 37 % REUSECTL_KCAS_MAX], 0,
                                                          reusectl_encode(index + 1)};
        }
        entries[k / 2].expected = 4;
        assert_int_equal(swap(&kcas, slot, entries, k), REUSECTL_CONFLICT);
        entries[k / 2].expected = 0;
        assert_ok(swap(&kcas, slot, entries, k));
        for (uint32_t index = 0; index < k; index++)
            assert_int_equal(*entries[index].word, entries[index].desired);
        entries[k - 1].word = entries[0].word;
        assert_int_equal(swap(&kcas, slot, entries, k),
                         k == 1 ? REUSECTL_CONFLICT : REUSECTL_DUPLICATE);
    }
    reusectl_kcas_destroy(&kcas);
}

/* With 63 words, some share a place in the table by which the fast path finds duplicates. */
static void the_fast_path_finds_every_duplicate_and_no_other(void **unused)
{
    enum { K = REUSECTL_KCAS_MAX - 1, SPREAD = 1000, ROUNDS = 50 };
    static _Atomic uint64_t words[K * SPREAD];
    struct reusectl_kcas kcas;
    struct reusectl_kcas_entry entries[K];
    uint32_t slot = 0;

    (void)unused;
    assert_ok(reusectl_kcas_init(&kcas, 1, K, 48));
    assert_ok(reusectl_kcas_join(&kcas, &slot));
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t index = 0; index < K; index++) {
            const size_t place = (K - 1 - index) * SPREAD + index * index * round % SPREAD;

            entries[index] = (struct reusectl_kcas_entry){&words[place], 0, 0};
        }
        assert_ok(fast_path(&kcas, slot, entries, K));
        for (size_t index = 0; index < K; index++) {
            const struct reusectl_kcas_entry kept = entries[index];

            entries[index].word = entries[(index + 1 + round) % K].word;
            assert_int_equal(fast_path(&kcas, slot, entries, K), REUSECTL_DUPLICATE);
            entries[index] = kept;
        }
    }
    reusectl_kcas_destroy(&kcas);
}

static void scx_reports_misuse(void **unused)
{
    struct reusectl_scx scx;
    struct reusectl_record record;
    struct reusectl_link links[3] = {{0}};
    _Atomic uint64_t field = 0;
    uint64_t seen;
    uint32_t slot = 0;

    (void)unused;
    reusectl_record_init(&record);
    assert_ok(reusectl_scx_init(&scx, 1, 2, 48));
    for (size_t index = 0; index < 3; index++) {
        assert_int_equal(reusectl_llx(&scx, &record, &field, 1, &seen, &links[index]),
                         REUSECTL_LLX_SNAPSHOT);
    }
    assert_int_equal(reusectl_scx(&scx, 0, links, 1, 0, &field, 0, 1), REUSECTL_BAD_SLOT);
    assert_ok(reusectl_scx_join(&scx, &slot));
    assert_int_equal(reusectl_scx(&scx, slot, links, 0, 0, &field, 0, 1), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_scx(&scx, slot, links, 3, 0, &field, 0, 1), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_scx(&scx, slot, links, 1, 2, &field, 0, 1), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_scx(&scx, slot, links, 1, 0, &field, 0, 0), REUSECTL_BAD_ARGUMENT);
    assert_int_equal(reusectl_scx(&scx, slot, links, 2, 0, &field, 0, 1), REUSECTL_DUPLICATE);
    assert_int_equal(field, 0);
    assert_true(reusectl_vlx(links, 1));
    reusectl_scx_destroy(&scx);
}

static void each_status_has_its_own_text(void **unused)
{
    (void)unused;
    for (enum reusectl_status one = REUSECTL_OK; one <= REUSECTL_NO_MEMORY; one++) {
        for (enum reusectl_status other = REUSECTL_OK; other < one; other++)
            assert_string_not_equal(reusectl_status_text(one), reusectl_status_text(other));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(init_refuses_what_is_out_of_range),
        cmocka_unit_test(b_bits_give_half_as_many_tags),
        cmocka_unit_test(the_last_slot_wraps_at_full_width),
        cmocka_unit_test(a_slot_taken_again_carries_its_sequence_on),
        cmocka_unit_test(pools_are_independent_and_padded),
        cmocka_unit_test(weak_reports_misuse_and_keeps_the_default),
        cmocka_unit_test(wide_reports_misuse_and_keeps_the_default),
        cmocka_unit_test(dcss_reports_misuse),
        cmocka_unit_test_prestate(kcas_reports_misuse, &papers_path),
        cmocka_unit_test_prestate(kcas_reports_misuse, &fast_path),
        cmocka_unit_test_prestate(kcas_takes_every_k, &papers_path),
        cmocka_unit_test_prestate(kcas_takes_every_k, &fast_path),
        cmocka_unit_test(the_fast_path_finds_every_duplicate_and_no_other),
        cmocka_unit_test(scx_reports_misuse),
        cmocka_unit_test(each_status_has_its_own_text),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
