#include "engine/placement.h"
#include "tests/support/unit.h"

/* Two sockets of two cores of two hyperthreads, numbered across the sockets as many servers do. */
static void order_machine(struct placement *placement, uint32_t allowed)
{
    placement->count = 0;
    for (int32_t number = 0; number < 8; number++) {
        if (allowed >> number & 1)
            placement->cpus[placement->count++] = (struct cpu){
                .number = number, .socket = number % 2, .node = number % 2, .core = number / 2 % 2};
    }
    placement_order(placement);
}

static void assert_order(uint32_t allowed, const int32_t *numbers, uint32_t count)
{
    static struct placement placement;

    order_machine(&placement, allowed);
    assert_int_equal(placement.count, count);
    for (uint32_t index = 0; index < count; index++)
        assert_int_equal(placement.cpus[index].number, numbers[index]);
}

static void a_socket_at_a_time_and_cores_before_hyperthreads(void **unused)
{
    (void)unused;
    assert_order(0xff, (const int32_t[]){0, 2, 4, 6, 1, 3, 5, 7}, 8);
}

static void a_hyperthread_whose_sibling_is_forbidden_counts_as_a_core(void **unused)
{
    (void)unused;
    assert_order(1 << 0 | 1 << 4 | 1 << 6, (const int32_t[]){0, 6, 4}, 3);
}

static void only_the_inherited_mask_is_used(void **unused)
{
    static struct placement placement;
    cpu_set_t one;

    (void)unused;
    placement_find(&placement);
    assert_true(placement.count > 0);

    const int32_t last = placement.cpus[placement.count - 1].number;

    CPU_ZERO(&one);
    CPU_SET((size_t)last, &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    placement_find(&placement);
    assert_int_equal(placement.count, 1);
    assert_int_equal(placement.cpus[0].number, last);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_socket_at_a_time_and_cores_before_hyperthreads),
        cmocka_unit_test(a_hyperthread_whose_sibling_is_forbidden_counts_as_a_core),
        cmocka_unit_test(only_the_inherited_mask_is_used),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
