/* Wrong on purpose: a ring whose nodes are moved about with no synchronization. */
#include "workloads/array.h"

/* Word i holds the number of the node after node i. */
static void *setup(const struct reusectl_config *config)
{
    struct array *const ring = reusectl_reserve(sizeof *ring);

    array_init(ring, config->size, 0);
    for (uint64_t node = 0; node < ring->size; node++)
        atomic_store(&ring->words[node], reusectl_encode((node + 1) % ring->size));
    return ring;
}

static uint64_t after(const struct array *ring, uint64_t node)
{
    return reusectl_decode(reusectl_word_load(REUSECTL_SITE("ring: follow"), &ring->words[node]));
}

static void link_nodes(const struct array *ring, uint64_t node, uint64_t next)
{
    const struct reusectl_site *const site = REUSECTL_SITE("ring: link");

    reusectl_probe(site);

    const uint64_t before = atomic_exchange(&ring->words[node], reusectl_encode(next));

    reusectl_wrote(site, &ring->words[node], before, reusectl_encode(next));
}

static void operate(void *state, struct reusectl_worker *worker)
{
    const struct array *const ring = state;
    const uint64_t from = reusectl_below(&worker->random, ring->size);
    const uint64_t to = reusectl_below(&worker->random, ring->size);
    const uint64_t moved = after(ring, from);

    if (moved == to)
        return;
    REUSECTL_SAY("moves node %" PRIu64 " to follow node %" PRIu64, moved, to);
    link_nodes(ring, from, after(ring, moved));
    link_nodes(ring, moved, after(ring, to));
    link_nodes(ring, to, moved);
}

static void check(void *state, uint64_t checksum)
{
    const struct array *const ring = state;
    uint64_t length = 1;

    (void)checksum;
    for (uint64_t node = after(ring, 0); node != 0; node = after(ring, node)) {
        if (++length > ring->size)
            reusectl_fail(REUSECTL_STRUCTURE, "the ring runs into a cycle that misses node 0");
    }
    if (length != ring->size)
        reusectl_fail(REUSECTL_STRUCTURE, "the ring has %" PRIu64 " of its %" PRIu64 " nodes",
                      length, ring->size);
}

REUSECTL_WORKLOAD(broken_structure) = {
    REUSECTL_HEADER,
    .name = "broken-structure",
    .summary = "wrong on purpose: a ring that is relinked with no synchronization",
    .revision = 1,
    .min_size = 8,
    .max_size = 64,
    .default_size = 16,
    .setup = setup,
    .operate = operate,
    .check = check,
    .name_place = array_name_place,
    .name_value = array_name_value,
};
