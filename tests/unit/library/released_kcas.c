#include "tests/unit/library/released_kcas.h"

#ifdef REUSECTL_KCAS_ROWS_H
#error "compile this with the headers in tests/fixtures/released/1/include"
#endif

enum reusectl_status released_kcas_init(struct reusectl_kcas *kcas, uint32_t threads,
                                        uint32_t max_k, uint32_t bits)
{
    return reusectl_kcas_init(kcas, threads, max_k, bits);
}

enum reusectl_status released_kcas(const struct reusectl_kcas *kcas, uint32_t slot,
                                   const struct reusectl_kcas_entry *entries, uint32_t count)
{
    return reusectl_kcas(kcas, slot, entries, count);
}

uint64_t released_kcas_read(const struct reusectl_kcas *kcas, uint32_t slot,
                            const _Atomic uint64_t *word)
{
    return reusectl_kcas_read(kcas, slot, word);
}
