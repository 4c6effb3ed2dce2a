/* Weak descriptors, in both layouts. */
#include "tests/support/model.h"
#include "tests/support/unit.h"

#include <reusectl/wide.h>

enum { CAPACITY = 4, WIDE_FIELDS = 2, RECENT = 4, FALLBACK = 77777 };
enum { CREATE, READ, WRITE, CAS, READ_ONE_IMMUTABLE, READ_IMMUTABLES, KINDS };

/* Of a call, and of a descriptor in the model. */
enum { TAG, FIELD, EXPECTED, DESIRED };
enum { SEQUENCE, STAMP, FIELDS, DESCRIPTOR_CELLS = FIELDS + WIDE_FIELDS };

static const uint16_t masks[WIDE_FIELDS] = {0x0003, 0xc000};

static struct reusectl_wide_pool pool;
static uint32_t bits;
static bool wide;
static uint64_t recent[RECENT]; /* tags that have been returned, valid or not */
static uint32_t created;

static void start(void)
{
    uint32_t slot;

    assert_int_equal(reusectl_wide_init(&pool, 1, MODEL_THREADS, WIDE_FIELDS, CAPACITY, bits), 0);
    while (reusectl_pool_join(&pool.base, &slot) == REUSECTL_OK)
        continue;
    created = 0;
}

static void finish(void)
{
    reusectl_wide_destroy(&pool);
}

/* One of four, so that a CAS often matches. Wide ones reach both ends of the word. */
static uint64_t draw_value(uint64_t field)
{
    if (wide)
        return draw(4) * UINT64_C(0x5555555555555555);
    return (uint64_t)draw(4) << __builtin_ctz(masks[field]);
}

/* A descriptor's immutables all follow from its stamp: stamp, stamp + 1, ... */
static uint32_t length_for(uint64_t stamp)
{
    return 1 + (uint32_t)(stamp / CAPACITY % CAPACITY);
}

static void create(struct call *call)
{
    const uint64_t stamp = (uint64_t)draw(1 << 20) * CAPACITY;
    const uint64_t immutables[CAPACITY] = {stamp, stamp + 1, stamp + 2, stamp + 3};
    const uint64_t values[WIDE_FIELDS] = {draw_value(0), draw_value(1)};
    const uint64_t tag = wide ? reusectl_wide_create_new(NULL, &pool, call->thread, values,
                                                         immutables, length_for(stamp))
                              : reusectl_create_new(NULL, &pool.base, call->thread,
                                                    (uint16_t)(values[0] | values[1]), immutables,
                                                    length_for(stamp));

    call->arguments[TAG] = tag;
    call->results[0] = stamp;
    call->results[1] = values[0];
    call->results[2] = values[1];
    recent[created++ % RECENT] = tag;
}

/* Each of these returns whether the tag was valid. */
static bool use_narrow_field(const struct call *call, uint64_t *found)
{
    const uint64_t tag = call->arguments[TAG];
    const uint16_t mask = masks[call->arguments[FIELD]];
    const uint16_t desired = (uint16_t)call->arguments[DESIRED];

    if (call->kind == WRITE)
        return reusectl_write_field(NULL, &pool.base, tag, mask, desired);
    if (call->kind == READ) {
        *found = reusectl_read_field(NULL, &pool.base, tag, mask, FALLBACK);
        return *found != FALLBACK;
    }
    *found = reusectl_cas_field(NULL, &pool.base, tag, mask, (uint16_t)call->arguments[EXPECTED],
                                desired);
    return *found != REUSECTL_INVALID;
}

static bool use_wide_field(const struct call *call, uint64_t *found)
{
    const uint64_t tag = call->arguments[TAG];
    const uint32_t index = (uint32_t)call->arguments[FIELD];
    const uint64_t desired = call->arguments[DESIRED];

    if (call->kind == WRITE)
        return reusectl_wide_write_field(NULL, &pool, tag, index, desired) == REUSECTL_OK;
    if (call->kind == READ)
        return reusectl_wide_read_field(NULL, &pool, tag, index, found) == REUSECTL_OK;
    return reusectl_wide_cas_field(NULL, &pool, tag, index, call->arguments[EXPECTED], desired,
                                   found) == REUSECTL_OK;
}

static bool read_stamp(const struct call *call, uint64_t *stamp)
{
    uint64_t copy[CAPACITY] = {0};
    uint32_t length;

    if (call->kind == READ_ONE_IMMUTABLE) {
        *stamp = FALLBACK;
        reusectl_read_immutable(NULL, &pool.base, call->arguments[TAG], 0, stamp);
        return *stamp != FALLBACK;
    }
    if (!reusectl_read_immutables(NULL, &pool.base, call->arguments[TAG], copy, &length))
        return false;
    *stamp = length == length_for(copy[0]) ? copy[0] : UINT64_MAX;
    for (uint32_t index = 1; index < length; index++)
        *stamp = copy[index] == copy[0] + index ? *stamp : UINT64_MAX;
    return true;
}

static void perform(struct call *call)
{
    call->kind = created == 0 || draw(5) == 0 ? CREATE : draw(KINDS);
    if (call->kind == CREATE) {
        create(call);
        return;
    }
    call->arguments[TAG] = recent[draw(created < RECENT ? created : RECENT)];
    call->arguments[FIELD] = draw(WIDE_FIELDS);
    call->arguments[EXPECTED] = draw_value(call->arguments[FIELD]);
    call->arguments[DESIRED] = draw_value(call->arguments[FIELD]);
    if (call->kind >= READ_ONE_IMMUTABLE)
        call->results[0] = read_stamp(call, &call->results[1]);
    else
        call->results[0] = (wide ? use_wide_field : use_narrow_field)(call, &call->results[1]);
}

static bool apply(struct model *model, const struct call *call)
{
    const uint64_t tag = call->arguments[TAG];
    uint64_t *const descriptor = &model->cells[reusectl_tag_owner(tag) * DESCRIPTOR_CELLS];

    /* The model's sequence numbers never wrap. */
    if (call->kind == CREATE) {
        descriptor[SEQUENCE] += 2;
        descriptor[STAMP] = call->results[0];
        descriptor[FIELDS] = call->results[1];
        descriptor[FIELDS + 1] = call->results[2];
        return tag == reusectl_tag(1, call->thread, descriptor[SEQUENCE]);
    }

    const bool valid = reusectl_tag_sequence(tag) == descriptor[SEQUENCE];
    uint64_t *const field = &descriptor[FIELDS + call->arguments[FIELD]];
    const uint64_t before = call->kind >= READ_ONE_IMMUTABLE ? descriptor[STAMP] : *field;

    if (!valid)
        return !call->results[0];
    if (call->kind == WRITE || (call->kind == CAS && before == call->arguments[EXPECTED]))
        *field = call->arguments[DESIRED];
    return call->results[0] && (call->kind == WRITE || call->results[1] == before);
}

static const struct scenario descriptors = {start, perform, apply, NULL, finish};

static void hold(bool layout_is_wide, uint32_t threads, uint32_t rounds)
{
    wide = layout_is_wide;
    bits = REUSECTL_MAX_BITS;
    hold_against_model(&descriptors, threads, rounds);
}

static void narrow_alone(void **unused)
{
    (void)unused;
    hold(false, 1, 500);
}

static void narrow_interleaved(void **unused)
{
    (void)unused;
    hold(false, 3, 10000);
}

static void wide_alone(void **unused)
{
    (void)unused;
    hold(true, 1, 500);
}

static void wide_interleaved(void **unused)
{
    (void)unused;
    hold(true, 3, 40000);
}

static void two_bits_depart_from_the_model(void **unused)
{
    (void)unused;
    bits = 2;
    assert_true(departs_from_model(&descriptors, 1, 10));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(narrow_alone),
        cmocka_unit_test(narrow_interleaved),
        cmocka_unit_test(wide_alone),
        cmocka_unit_test(wide_interleaved),
        cmocka_unit_test(two_bits_depart_from_the_model),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
