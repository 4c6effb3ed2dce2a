/* DCSS and k-CAS. Words hold 0 or 1, so that values come back and expectations are often right. */
#include "tests/support/model.h"
#include "tests/support/unit.h"
#include "tests/unit/library/released_kcas.h"

#include <reusectl/kcas_fast.h>

enum { WORDS = 3, GUARD = WORDS };
enum { READ, SWAP, SET_GUARD };
/* A call's arguments are a count, then one such row for each word. */
enum { INDEX = 1, EXPECTED, DESIRED, ROW = 3 };

/* One way to use the words. */
struct path {
    enum reusectl_status (*swap)(const struct reusectl_kcas *kcas, uint32_t slot,
                                 const struct reusectl_kcas_entry *entries, uint32_t count);
    uint64_t (*read)(const struct reusectl_kcas *kcas, uint32_t slot, const _Atomic uint64_t *word);
};

static struct path paths[2]; /* each call draws one */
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
    const struct path *const path = &paths[draw(2)];
    const uint32_t count = 1 + draw(WORDS);
    const uint32_t first = draw(WORDS);
    const uint32_t stride = 1 + draw(WORDS - 1);

    for (uint32_t row = 0; row < count; row++)
        entries[row] = draw_row(&call->arguments[row * ROW], (first + row * stride) % WORDS);
    call->arguments[0] = count;
    call->kind = draw(5) == 0 ? READ : SWAP;
    call->results[0] = call->kind == READ ? path->read(&kcas, call->thread, &words[first])
                                          : path->swap(&kcas, call->thread, entries, count);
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

static enum reusectl_status papers_kcas(const struct reusectl_kcas *instance, uint32_t slot,
                                        const struct reusectl_kcas_entry *entries, uint32_t count)
{
    return reusectl_kcas(instance, slot, entries, count);
}

static enum reusectl_status fast_kcas(const struct reusectl_kcas *instance, uint32_t slot,
                                      const struct reusectl_kcas_entry *entries, uint32_t count)
{
    return reusectl_kcas_fast(instance, slot, entries, count);
}

static uint64_t read_word(const struct reusectl_kcas *instance, uint32_t slot,
                          const _Atomic uint64_t *word)
{
    return reusectl_kcas_read(instance, slot, word);
}

/* Wrong on purpose: the owner installs by plain CAS, but no veto keeps helpers from finishing. */
static enum reusectl_status kcas_without_veto(const struct reusectl_kcas *instance, uint32_t slot,
                                              const struct reusectl_kcas_entry *entries,
                                              uint32_t count)
{
    const uint32_t length = count * REUSECTL_KCAS_ROW;
    uint64_t rows[REUSECTL_KCAS_MAX * REUSECTL_KCAS_ROW] = {0};
    uint16_t verdict = REUSECTL_KCAS_SUCCEEDED;

    assert_int_equal(reusectl_kcas_arrange(entries, count, rows), REUSECTL_OK);

    const uint64_t tag = reusectl_create_new(NULL, &instance->pool, slot, 0, rows, length);

    for (const uint64_t *row = rows; row < rows + length; row += REUSECTL_KCAS_ROW) {
        _Atomic uint64_t *const word = reusectl_word_at(row[REUSECTL_KCAS_WORD]);
        const uint64_t expected = row[REUSECTL_KCAS_EXPECTED];
        uint64_t found;

        while (reusectl_is_tag(found = reusectl_word_cas(NULL, word, expected, tag)) &&
               found != tag)
            reusectl_kcas_help(instance, slot, word, found);
        if (found != expected && found != tag) {
            verdict = REUSECTL_KCAS_FAILED;
            break;
        }
    }

    const uint16_t state = reusectl_cas_own(NULL, &instance->pool, slot, tag, 0, verdict);
    const bool succeeded = (state != 0 ? state : verdict) == REUSECTL_KCAS_SUCCEEDED;

    reusectl_kcas_release(instance, tag, rows, length, succeeded);
    return succeeded ? REUSECTL_OK : REUSECTL_CONFLICT;
}

/* Atomic, and not lock-free. */
static enum reusectl_status kcas_under_a_lock(const struct reusectl_kcas *instance, uint32_t slot,
                                              const struct reusectl_kcas_entry *entries,
                                              uint32_t count)
{
    while (reusectl_word_cas(NULL, &words[GUARD], 0, reusectl_encode(1)) != 0)
        continue;

    const enum reusectl_status status = papers_kcas(instance, slot, entries, count);

    words[GUARD] = 0;
    return status;
}

static const struct path paper = {papers_kcas, read_word};
static const struct path fast = {fast_kcas, read_word};
static const struct path released = {released_kcas, released_kcas_read};

static const struct scenario *mixing(struct path one, struct path other)
{
    paths[0] = one;
    paths[1] = other;
    return &kcas_scenario;
}

static int at_full_width(void **unused)
{
    (void)unused;
    bits = REUSECTL_MAX_BITS;
    return 0;
}

static void one_thread_is_right_at_every_width(void **unused)
{
    (void)unused;
    for (bits = REUSECTL_MIN_BITS; bits <= REUSECTL_MAX_BITS; bits++) {
        hold_against_model(&dcss_scenario, 1, 20);
        hold_against_model(mixing(paper, fast), 1, 20);
    }
}

static void dcss_interleaved(void **unused)
{
    (void)unused;
    hold_against_model(&dcss_scenario, 3, 10000);
}

static void kcas_interleaved(void **unused)
{
    (void)unused;
    hold_against_model(mixing(paper, paper), 2, 100000);
    hold_against_model(mixing(paper, paper), 4, 5000);
}

static void the_fast_path_interleaved(void **unused)
{
    (void)unused;
    hold_against_model(mixing(fast, fast), 2, 20000);
    hold_against_model(mixing(fast, fast), 4, 5000);
}

static void both_paths_on_the_same_words(void **unused)
{
    (void)unused;
    hold_against_model(mixing(fast, paper), 2, 20000);
    hold_against_model(mixing(fast, paper), 4, 5000);
}

static void released_code_is_right_beside_the_fast_path(void **unused)
{
    (void)unused;
    hold_against_model(mixing(fast, released), 2, 20000);
    hold_against_model(mixing(fast, released), 3, 5000);
    assert_int_not_equal(stops_survived(mixing(fast, released), 3, 50), 0);
}

/* The release left no spare row, so an instance of its making has room only in its padding. */
static void a_released_instance_is_never_overrun(void **unused)
{
    (void)unused;
    reusectl_probes.countdown = INT64_MAX;
    reusectl_probes.wanted = 0;
    for (uint32_t k = 1; k <= REUSECTL_KCAS_MAX; k++) {
        _Atomic uint64_t many[REUSECTL_KCAS_MAX] = {0};
        struct reusectl_kcas_entry entries[REUSECTL_KCAS_MAX];
        uint32_t slot = 0;

        for (uint32_t index = 0; index < k; index++)
            entries[index] = (struct reusectl_kcas_entry){&many[index], 0, reusectl_encode(k)};
        assert_int_equal(released_kcas_init(&kcas, 2, k, bits), REUSECTL_OK);
        assert_int_equal(reusectl_kcas_join(&kcas, &slot), REUSECTL_OK);
        assert_int_equal(fast_kcas(&kcas, slot, entries, k), REUSECTL_OK);
        assert_int_equal(many[k - 1], reusectl_encode(k));
        assert_int_equal(reusectl_slot_descriptor(&kcas.pool, slot + 1)->mutables, 0);
        reusectl_kcas_destroy(&kcas);
    }
}

static void helpers_that_finish_a_fast_kcas_depart_from_the_model(void **unused)
{
    const struct path unvetoed = {kcas_without_veto, read_word};

    (void)unused;
    assert_true(departs_from_model(mixing(unvetoed, paper), 2, 20000));
}

static void the_others_finish_while_one_is_stopped_at_any_step(void **unused)
{
    (void)unused;
    assert_int_not_equal(stops_survived(mixing(fast, fast), 3, 100), 0);
    assert_int_not_equal(stops_survived(mixing(fast, paper), 3, 100), 0);
    assert_int_not_equal(stops_survived(mixing(paper, paper), 3, 30), 0);
    assert_int_not_equal(stops_survived(&dcss_scenario, 3, 30), 0);
}

static void a_lock_does_not_survive_a_stopped_thread(void **unused)
{
    const struct path locked = {kcas_under_a_lock, read_word};

    (void)unused;
    hold_against_model(mixing(locked, locked), 3, 100);
    assert_int_equal(stops_survived(mixing(locked, locked), 3, 100), 0);
}

static void two_bits_depart_from_the_model(void **unused)
{
    (void)unused;
    bits = 2;
    assert_true(departs_from_model(&dcss_scenario, 3, 100000));
    assert_true(departs_from_model(mixing(paper, paper), 3, 100000));
    assert_true(departs_from_model(mixing(fast, fast), 3, 100000));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_thread_is_right_at_every_width),
        cmocka_unit_test_setup(dcss_interleaved, at_full_width),
        cmocka_unit_test_setup(kcas_interleaved, at_full_width),
        cmocka_unit_test_setup(the_fast_path_interleaved, at_full_width),
        cmocka_unit_test_setup(both_paths_on_the_same_words, at_full_width),
        cmocka_unit_test_setup(released_code_is_right_beside_the_fast_path, at_full_width),
        cmocka_unit_test_setup(a_released_instance_is_never_overrun, at_full_width),
        cmocka_unit_test_setup(helpers_that_finish_a_fast_kcas_depart_from_the_model,
                               at_full_width),
        cmocka_unit_test_setup(the_others_finish_while_one_is_stopped_at_any_step, at_full_width),
        cmocka_unit_test_setup(a_lock_does_not_survive_a_stopped_thread, at_full_width),
        cmocka_unit_test(two_bits_depart_from_the_model),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
