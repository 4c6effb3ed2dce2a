/*
 * LLX, SCX and VLX. No value is written twice, so a record is unchanged since an LLX exactly if it
 * is not finalized and still has the values seen. Each call may also fail if an SCX disturbed it.
 */
#include "tests/support/model.h"
#include "tests/support/unit.h"

#include <reusectl/llx.h>

#include <string.h>

enum { RECORDS = 3, FIELDS = 2, FINALIZED = FIELDS, RECORD_CELLS };
enum { LLX, SCX, VLX };
/* Of a call. LINKED and FINALIZE have a bit for each record; SEEN has each one's fields. */
enum { TARGET, LINKED, FINALIZE, FIELD, DESIRED, DISTURBED, SEEN };

struct node {
    struct reusectl_record record;
    _Atomic uint64_t fields[FIELDS];
};

struct linked {
    uint32_t records;
    struct reusectl_link links[RECORDS];
    uint64_t seen[RECORDS][FIELDS];
    uint32_t ended_before[RECORDS];
};

static struct world {
    struct reusectl_scx scx;
    struct node nodes[RECORDS];
    struct linked threads[MODEL_THREADS];
    uint32_t begun; /* SCXs */
    uint32_t ended;
} world;

static uint32_t bits;

static void start(void)
{
    uint32_t slot;

    world = (struct world){0};
    assert_int_equal(reusectl_scx_init(&world.scx, MODEL_THREADS, RECORDS, bits), REUSECTL_OK);
    while (reusectl_scx_join(&world.scx, &slot) == REUSECTL_OK)
        continue;
    for (size_t index = 0; index < RECORDS; index++)
        reusectl_record_init(&world.nodes[index].record);
}

static void finish(void)
{
    reusectl_scx_destroy(&world.scx);
}

static void perform_llx(struct call *call, struct linked *mine, uint32_t target)
{
    struct node *const node = &world.nodes[target];

    mine->ended_before[target] = world.ended;
    call->results[0] = reusectl_llx(&world.scx, &node->record, node->fields, FIELDS,
                                    mine->seen[target], &mine->links[target]);
    mine->records &= ~(1U << target);
    mine->records |= (uint32_t)(call->results[0] == REUSECTL_LLX_SNAPSHOT) << target;
    call->arguments[LINKED] = 1U << target;
    call->arguments[DISTURBED] = world.begun > mine->ended_before[target];
}

static void perform_scx_or_vlx(struct call *call, struct linked *mine, uint32_t target)
{
    struct reusectl_link links[RECORDS];
    uint32_t count = 0;
    uint32_t finalize = 0;
    uint32_t ended_before = world.ended;

    call->arguments[LINKED] = mine->records;
    for (uint32_t index = 0; index < RECORDS; index++) {
        if ((mine->records >> index & 1) == 0)
            continue;
        if (draw(8) == 0) {
            finalize |= 1U << count;
            call->arguments[FINALIZE] |= 1U << index;
        }
        if (mine->ended_before[index] < ended_before)
            ended_before = mine->ended_before[index];
        links[count++] = mine->links[index];
    }
    if (call->kind == VLX) {
        call->results[0] = reusectl_vlx(links, count);
        call->arguments[DISTURBED] = world.begun > ended_before;
        return;
    }

    const uint32_t field = draw(FIELDS);

    call->arguments[FIELD] = field;
    call->arguments[DESIRED] = ++world.begun;
    call->results[0] = reusectl_scx(&world.scx, call->thread, links, count, finalize,
                                    &world.nodes[target].fields[field], mine->seen[target][field],
                                    call->arguments[DESIRED]) == REUSECTL_OK;
    call->arguments[DISTURBED] = world.begun > ended_before + 1;
    world.ended++;
    /* Now and then it keeps the links that it has used up, which must not work again. */
    mine->records = draw(8) == 0 ? mine->records : 0;
}

static void perform(struct call *call)
{
    struct linked *const mine = &world.threads[call->thread];
    uint32_t target = draw(RECORDS);

    if (mine->records == 0 || draw(3) == 0) {
        call->kind = LLX;
        perform_llx(call, mine, target);
    } else {
        while ((mine->records >> target & 1) == 0)
            target = draw(RECORDS);
        call->kind = draw(4) == 0 ? VLX : SCX;
        perform_scx_or_vlx(call, mine, target);
    }
    call->arguments[TARGET] = target;
    memcpy(&call->arguments[SEEN], mine->seen, sizeof mine->seen);
}

static bool linked_are_as_seen(const struct model *model, const struct call *call)
{
    for (size_t index = 0; index < RECORDS; index++) {
        const uint64_t *const record = &model->cells[index * RECORD_CELLS];

        if ((call->arguments[LINKED] >> index & 1) != 0 &&
            (record[FINALIZED] ||
             memcmp(record, &call->arguments[SEEN + index * FIELDS], FIELDS * sizeof *record) != 0))
            return false;
    }
    return true;
}

static bool apply(struct model *model, const struct call *call)
{
    uint64_t *const target = &model->cells[call->arguments[TARGET] * RECORD_CELLS];

    if (call->kind == LLX && call->results[0] == REUSECTL_LLX_FINALIZED)
        return target[FINALIZED];
    if (call->kind == LLX ? call->results[0] == REUSECTL_LLX_FAIL : !call->results[0])
        return call->arguments[DISTURBED];
    if (!linked_are_as_seen(model, call))
        return false;
    if (call->kind == SCX) {
        target[call->arguments[FIELD]] = call->arguments[DESIRED];
        for (size_t index = 0; index < RECORDS; index++)
            model->cells[index * RECORD_CELLS + FINALIZED] |=
                call->arguments[FINALIZE] >> index & 1;
    }
    return true;
}

static bool matches(const struct model *model)
{
    for (size_t index = 0; index < RECORDS; index++) {
        const struct node *const node = &world.nodes[index];
        const uint64_t *const record = &model->cells[index * RECORD_CELLS];

        if (node->fields[0] != record[0] || node->fields[1] != record[1] ||
            node->record.marked != (record[FINALIZED] != 0))
            return false;
    }
    return true;
}

static const struct scenario records = {start, perform, apply, matches, finish};

static void alone(void **unused)
{
    (void)unused;
    bits = REUSECTL_MAX_BITS;
    hold_against_model(&records, 1, 1000);
}

static void interleaved(void **unused)
{
    (void)unused;
    bits = REUSECTL_MAX_BITS;
    hold_against_model(&records, 2, 10000);
    hold_against_model(&records, 3, 10000);
}

static void the_others_finish_while_one_is_stopped_at_any_step(void **unused)
{
    (void)unused;
    bits = REUSECTL_MAX_BITS;
    assert_int_not_equal(stops_survived(&records, 3, 30), 0);
}

static void two_bits_depart_from_the_model(void **unused)
{
    (void)unused;
    bits = 2;
    assert_true(departs_from_model(&records, 1, 100000));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(alone),
        cmocka_unit_test(interleaved),
        cmocka_unit_test(the_others_finish_while_one_is_stopped_at_any_step),
        cmocka_unit_test(two_bits_depart_from_the_model),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
