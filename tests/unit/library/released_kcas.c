/* From the bottom up, so that their include guards keep today's headers out. */
/* clang-format off */
#define REUSECTL_PROBES 2
#include "tests/fixtures/released/1/include/reusectl/probe.h"
#include "tests/fixtures/released/1/include/reusectl/workload.h"
#include "tests/fixtures/released/1/include/reusectl/status.h"
#include "tests/fixtures/released/1/include/reusectl/word.h"
#include "tests/fixtures/released/1/include/reusectl/pool.h"
#include "tests/fixtures/released/1/include/reusectl/weak.h"
#include "tests/fixtures/released/1/include/reusectl/dcss.h"
#include "tests/fixtures/released/1/include/reusectl/kcas.h"
/* clang-format on */

#include "tests/unit/library/released_kcas.h"

#ifdef REUSECTL_LANGUAGE_H
#error "one of today's headers has come in"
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
