/*
 * Wrong on purpose: transfer, on k-CAS as the paper prints it after its transformation. A release
 * that meets a DCSS tag passes on, and that DCSS may then leave a dead k-CAS tag in the word for
 * good. It needs a word to return to an earlier value, and no wraparound.
 */
#include "workloads/transfer.h"

static uint32_t read_state(const struct reusectl_kcas *kcas, uint64_t tag)
{
    return reusectl_read_field(REUSECTL_CHECK_SITE("kcas: read state", REUSECTL_CARRIED),
                               &kcas->pool, tag, REUSECTL_KCAS_STATE, REUSECTL_INVALID);
}

/* NOLINTNEXTLINE(misc-no-recursion): as printed. */
static bool help(const struct reusectl_kcas *kcas, uint32_t slot, uint64_t tag)
{
    uint64_t rows[REUSECTL_KCAS_MAX * REUSECTL_KCAS_ROW];
    uint32_t length;

    if (!reusectl_read_immutables(REUSECTL_CHECK_SITE("kcas: snapshot", REUSECTL_CARRIED),
                                  &kcas->pool, tag, rows, &length))
        return false;

    uint32_t state = read_state(kcas, tag);

    if (state == REUSECTL_KCAS_UNDECIDED) {
        uint32_t next = 0;
        uint64_t blocker;

        while ((blocker = reusectl_kcas_decide(kcas, slot, tag, rows, length, &next, &state)) != 0)
            help(kcas, slot, blocker);
    }
    state = read_state(kcas, tag);
    if (state == REUSECTL_INVALID)
        return false;

    const bool succeeded = state == REUSECTL_KCAS_SUCCEEDED;

    for (uint32_t next = 0; next + REUSECTL_KCAS_ROW <= length; next += REUSECTL_KCAS_ROW) {
        const uint64_t *const row = rows + next;

        reusectl_word_cas(REUSECTL_CHECK_SITE("kcas: release", REUSECTL_CARRIED),
                          reusectl_to_pointer(row[REUSECTL_KCAS_WORD]), tag,
                          row[succeeded ? REUSECTL_KCAS_DESIRED : REUSECTL_KCAS_EXPECTED]);
    }
    return succeeded;
}

static enum reusectl_status printed_kcas(const struct reusectl_kcas *kcas, uint32_t slot,
                                         const struct reusectl_kcas_entry *entries, uint32_t count)
{
    uint64_t rows[REUSECTL_KCAS_MAX * REUSECTL_KCAS_ROW];
    const enum reusectl_status arranged = reusectl_kcas_arrange(entries, count, rows);

    if (arranged != REUSECTL_OK)
        return arranged;

    const uint64_t tag =
        reusectl_create_new(REUSECTL_SITE("kcas: create"), &kcas->pool, slot,
                            REUSECTL_KCAS_UNDECIDED, rows, count * REUSECTL_KCAS_ROW);

    return help(kcas, slot, tag) ? REUSECTL_OK : REUSECTL_CONFLICT;
}

static uint64_t printed_read(const struct reusectl_kcas *kcas, uint32_t slot,
                             const _Atomic uint64_t *word)
{
    for (;;) {
        const uint64_t found = reusectl_word_load(REUSECTL_SITE("kcas: read"), word);

        if (!reusectl_is_tag(found))
            return found;
        reusectl_helping();
        if (reusectl_tag_kind(found) == REUSECTL_DCSS_KIND)
            reusectl_dcss_help(&kcas->dcss, &kcas->pool, word, found);
        else
            help(kcas, slot, found);
    }
}

static void operate(void *state, struct reusectl_worker *worker)
{
    transfer_operate(state, worker, printed_read, printed_kcas);
}

REUSECTL_WORKLOAD(broken_kcas_release) = {
    REUSECTL_HEADER,
    KCAS_ARRAY_CALLBACKS,
    .name = "broken-kcas-release",
    .summary = "wrong on purpose: transfer, on k-CAS as the paper prints it",
    .revision = 1,
    .default_size = 4,
    .setup = transfer_setup,
    .operate = operate,
    .check = transfer_check,
};
