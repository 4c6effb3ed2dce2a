#include "engine/stall.h"

enum { LEADER_ODDS = 4 };

static _Atomic uint32_t *stalls_at(struct stall_counts *counts, const struct reusectl_site *site)
{
    const size_t last = sizeof counts->rows / sizeof counts->rows[0] - 1;

    for (size_t row = 0; site && row < last; row++) {
        const struct reusectl_site *const known =
            atomic_load_explicit(&counts->rows[row].site, memory_order_relaxed);

        if (!known)
            atomic_store_explicit(&counts->rows[row].site, site, memory_order_relaxed);
        if (!known || known == site)
            return &counts->rows[row].stalls;
    }
    return &counts->rows[last].stalls;
}

bool stall_is_due(struct stall_counts *counts, const struct reusectl_site *site, uint64_t tag,
                  uint64_t *random)
{
    if (reusectl_tag_kind(tag) != REUSECTL_SHARED_KIND && reusectl_tag_owner(tag) != RUNNER)
        return false;

    _Atomic uint32_t *const here = stalls_at(counts, site);
    const uint32_t stalls = atomic_load_explicit(here, memory_order_relaxed);

    if (stalls >= atomic_load_explicit(&counts->most, memory_order_relaxed)) {
        if (reusectl_below(random, LEADER_ODDS) != 0)
            return false;
        atomic_store_explicit(&counts->most, stalls + 1, memory_order_relaxed);
    }
    atomic_store_explicit(here, stalls + 1, memory_order_relaxed);
    return true;
}
