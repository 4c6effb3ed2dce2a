/* DCSS and k-CAS. Words hold 0 or 1, so that values come back and expectations are often right. */
#include "tests/support/model.h"
#include "tests/support/unit.h"

#include <reusectl/kcas.h>

enum { WORDS = 3, GUARD = WORDS };
enum { READ, SWAP, SET_GUARD };
/* A call's arguments are a count, then one such row for each word. */
enum { INDEX = 1, EXPECTED, DESIRED, ROW = 3 };

static struct reusectl_kcas kcas;
static struct reusectl_dcss dcss;
static _Atomic uint64_t words[WORDS + 1];
static uint32_t bits;

static void start(void)
{
    uint32_t slot;

    assert_int_equal(reusectl_kcas_init(&kcas, MODEL_THREADS, WORDS, bits), REUSECTL_OK);
    assert_int_equal(reusectl_dcss_init(&dcss, MODEL_THREADS, bits), REUSECTL_OK);
    while (reusectl_kcas_join(&kcas, &slot) == REUSECTL_OK)
        assert_int_equal(reusectl_dcss_join(&dcss, &slot), REUSECTL_OK);
    for (size_t index = 0; index <= WORDS; index++)
        words[index] = 0;
}

static void finish(void)
{
    reusectl_kcas_destroy(&kcas);
    reusectl_dcss_destroy(&dcss);
}

static bool matches(const struct model *model)
{
    bool same = true;

    for (size_t index = 0; index <= WORDS; index++)
        same = same && words[index] == model->cells[index];
    return same;
}

static struct reusectl_kcas_entry draw_row(uint64_t *row, uint32_t index)
{
    const uint64_t now = words[index];

    row[INDEX] = index;
    row[EXPECTED] = reusectl_is_tag(now) || draw(4) == 0 ? reusectl_encode(draw(2)) : now;
    row[DESIRED] = reusectl_encode(draw(2));
    return (struct reusectl_kcas_entry){&words[index], row[EXPECTED], row[DESIRED]};
}

static void perform_kcas(struct call *call)
{
    struct reusectl_kcas_entry entries[WORDS];
    const uint32_t count = 1 + draw(WORDS);
    const uint32_t first = draw(WORDS);
    const uint32_t stride = 1 + draw(WORDS - 1);

    for (uint32_t row = 0; row < count; row++)
        entries[row] = draw_row(&call->arguments[row * ROW], (first + row * stride) % WORDS);
    call->arguments[0] = count;
    call->kind = draw(5) == 0 ? READ : SWAP;
    call->results[0] = call->kind == READ ? reusectl_kcas_read(&kcas, call->thread, &words[first])
                                          : reusectl_kcas(&kcas, call->thread, entries, count);
}

static bool apply_kcas(struct model *model, const struct call *call)
{
    const uint64_t *const end = call->arguments + call->arguments[0] * ROW;

    if (call->kind == READ)
        return call->results[0] == model->cells[call->arguments[INDEX]];
    for (const uint64_t *row = call->arguments; row < end; row += ROW) {
        if (model->cells[row[INDEX]] != row[EXPECTED])
            return call->results[0] == REUSECTL_CONFLICT;
    }
    for (const uint64_t *row = call->arguments; row < end; row += ROW)
        model->cells[row[INDEX]] = row[DESIRED];
    return call->results[0] == REUSECTL_OK;
}

/* The first argument is the guard's value: any word, flag bits and all. */
static void perform_dcss(struct call *call)
{
    const struct reusectl_kcas_entry entry = draw_row(call->arguments, draw(2));

    call->arguments[0] = draw(2);
    call->kind = draw(2) == 0 ? SWAP : draw(3);
    if (call->kind == READ) {
        call->results[0] = reusectl_dcss_read(&dcss, entry.word);
    } else if (call->kind == SWAP) {
        call->results[0] = reusectl_dcss(&dcss, call->thread, &words[GUARD], call->arguments[0],
                                         entry.word, entry.expected, entry.desired);
    } else {
        reusectl_probe(NULL);
        words[GUARD] = call->arguments[0];
    }
}

static bool apply_dcss(struct model *model, const struct call *call)
{
    uint64_t *const word = &model->cells[call->arguments[INDEX]];

    if (call->kind == READ)
        return call->results[0] == *word;
    if (call->kind == SET_GUARD) {
        model->cells[GUARD] = call->arguments[0];
        return true;
    }
    if (*word != call->arguments[EXPECTED])
        return call->results[0] == REUSECTL_CONFLICT;
    if (model->cells[GUARD] == call->arguments[0])
        *word = call->arguments[DESIRED];
    return call->results[0] == REUSECTL_OK;
}

static const struct scenario kcas_scenario = {start, perform_kcas, apply_kcas, matches, finish};
static const struct scenario dcss_scenario = {start, perform_dcss, apply_dcss, matches, finish};

static void one_thread_is_right_at_every_width(void **unused)
{
    (void)unused;
    for (bits = REUSECTL_MIN_BITS; bits <= REUSECTL_MAX_BITS; bits++) {
        hold_against_model(&dcss_scenario, 1, 20);
        hold_against_model(&kcas_scenario, 1, 20);
    }
}

static void dcss_interleaved(void **unused)
{
    (void)unused;
    bits = REUSECTL_MAX_BITS;
    hold_against_model(&dcss_scenario, 3, 10000);
}

static void kcas_interleaved(void **unused)
{
    (void)unused;
    bits = REUSECTL_MAX_BITS;
    hold_against_model(&kcas_scenario, 2, 100000);
    hold_against_model(&kcas_scenario, 4, 5000);
}

static void two_bits_depart_from_the_model(void **unused)
{
    (void)unused;
    bits = 2;
    assert_true(departs_from_model(&dcss_scenario, 3, 100000));
    assert_true(departs_from_model(&kcas_scenario, 3, 100000));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_thread_is_right_at_every_width),
        cmocka_unit_test(dcss_interleaved),
        cmocka_unit_test(kcas_interleaved),
        cmocka_unit_test(two_bits_depart_from_the_model),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
