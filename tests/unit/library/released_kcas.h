/* k-CAS as release 0.1's headers compile it, for tests that mix it with today's on one instance. */
#ifndef TESTS_UNIT_LIBRARY_RELEASED_KCAS_H
#define TESTS_UNIT_LIBRARY_RELEASED_KCAS_H

#include <reusectl/workload.h>

#include <reusectl/kcas.h>

enum reusectl_status released_kcas_init(struct reusectl_kcas *kcas, uint32_t threads,
                                        uint32_t max_k, uint32_t bits);
enum reusectl_status released_kcas(const struct reusectl_kcas *kcas, uint32_t slot,
                                   const struct reusectl_kcas_entry *entries, uint32_t count);
uint64_t released_kcas_read(const struct reusectl_kcas *kcas, uint32_t slot,
                            const _Atomic uint64_t *word);

#endif
