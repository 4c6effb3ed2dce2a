#include "hunt/orders/strength.h"

#include "engine/sim/weak_memory.h"

#include <stdio.h>

enum { ACQUIRES = 1, RELEASES = 2, TOTALLY_ORDERED = 4, FENCE_COST = 6 };

static const uint8_t order_count = memory_order_seq_cst + 1;

/* What each order guarantees. One is at least as strong as another if it has all the same bits. */
static const uint8_t guarantees[] = {
    [memory_order_relaxed] = 0,
    [memory_order_consume] = ACQUIRES,
    [memory_order_acquire] = ACQUIRES,
    [memory_order_release] = RELEASES,
    [memory_order_acq_rel] = ACQUIRES | RELEASES,
    [memory_order_seq_cst] = ACQUIRES | RELEASES | TOTALLY_ORDERED,
};

bool site_is_valid(const struct atomic_site *site)
{
    return site->kind >= ACCESS_LOAD && site->kind <= ACCESS_FENCE &&
           site->strength.order <= memory_order_seq_cst &&
           site->strength.failure_order <= memory_order_seq_cst &&
           site->strength.fence_after == memory_order_relaxed && site->strength.weak <= 1;
}

static uint32_t cost_between(uint8_t from, uint8_t to)
{
    return (uint32_t)__builtin_popcount(guarantees[to] & ~guarantees[from]);
}

uint32_t change_cost(const struct order_change *change)
{
    const struct strength *const from = &change->site.strength;
    const struct strength *const to = &change->strength;
    const uint32_t fence = cost_between(from->fence_after, to->fence_after);

    return cost_between(from->order, to->order) +
           cost_between(from->failure_order, to->failure_order) + (from->weak != to->weak) +
           (fence != 0 ? FENCE_COST + fence : 0);
}

/* Whether an operation of that kind may keep its order, or be given a stronger one. */
static bool may_become(uint32_t kind, uint8_t from, uint8_t to)
{
    if (to == from)
        return true;
    if (to == memory_order_consume || cost_between(from, to) == 0 || cost_between(to, from) != 0)
        return false;
    if (kind == ACCESS_LOAD)
        return to == memory_order_acquire || to == memory_order_seq_cst;
    return kind != ACCESS_STORE || to == memory_order_release || to == memory_order_seq_cst;
}

static bool is_allowed(const struct atomic_site *site, struct strength to)
{
    const struct strength from = site->strength;

    if (!may_become(site->kind, from.order, to.order) || to.weak > from.weak)
        return false;
    if (to.failure_order == from.failure_order)
        return true;
    /* C11 does not let a CAS's order for failure be the stronger of the two. */
    return site->kind == ACCESS_CAS &&
           may_become(ACCESS_LOAD, from.failure_order, to.failure_order) &&
           cost_between(to.order, to.failure_order) == 0;
}

static void insert_by_cost(const struct atomic_site *site, struct strength strength,
                           struct strength *strengths, uint32_t *count)
{
    const uint32_t cost = change_cost(&(struct order_change){*site, strength});
    uint32_t place = *count;

    if (cost == 0)
        return;
    for (; place > 0 && change_cost(&(struct order_change){*site, strengths[place - 1]}) > cost;
         place--)
        strengths[place] = strengths[place - 1];
    strengths[place] = strength;
    ++*count;
}

uint32_t strengths_above(const struct atomic_site *site, struct strength *strengths)
{
    uint32_t count = 0;

    for (uint8_t order = 0; order < order_count; order++) {
        struct strength fenced = site->strength;

        for (uint8_t failure_order = 0; failure_order < order_count; failure_order++) {
            for (uint8_t weak = 0; weak <= 1; weak++) {
                const struct strength strength = {order, failure_order, .weak = weak};

                if (is_allowed(site, strength))
                    insert_by_cost(site, strength, strengths, &count);
            }
        }
        fenced.fence_after = order;
        if (site->kind != ACCESS_FENCE && may_become(ACCESS_FENCE, memory_order_relaxed, order))
            insert_by_cost(site, fenced, strengths, &count);
    }
    return count;
}

struct strength seq_cst_strength(const struct atomic_site *site)
{
    return (struct strength){.order = memory_order_seq_cst,
                             .failure_order = site->kind == ACCESS_CAS ? memory_order_seq_cst
                                                                       : memory_order_relaxed};
}

static const char *name_strength(uint32_t kind, const struct strength *strength, bool with_weakness,
                                 char *text, size_t size)
{
    const char *const weakness = strength->weak ? "weak and " : "strong and ";

    if (kind != ACCESS_CAS)
        return memory_order_name(strength->order);
    snprintf(text, size, "%s%s (%s on failure)", with_weakness ? weakness : "",
             memory_order_name(strength->order), memory_order_name(strength->failure_order));
    return text;
}

void change_describe(const struct order_change *change, const char *place, char *text, size_t size)
{
    static const char *const operations[] = {[ACCESS_LOAD] = "load",
                                             [ACCESS_STORE] = "store",
                                             [ACCESS_UPDATE] = "read-modify-write",
                                             [ACCESS_CAS] = "CAS",
                                             [ACCESS_FENCE] = "fence"};
    const struct strength *const from = &change->site.strength;
    const struct strength *const to = &change->strength;
    const uint32_t kind = change->site.kind;
    const bool weakness_differs = from->weak != to->weak;
    char before[NAME_SIZE];
    char after[NAME_SIZE];

    if (to->fence_after != memory_order_relaxed)
        snprintf(text, size, "add a fence with order %s after the %s at %s",
                 memory_order_name(to->fence_after), operations[kind], place);
    else if (from->order == to->order && from->failure_order == to->failure_order)
        snprintf(text, size, "change the CAS at %s from weak to strong", place);
    else
        snprintf(text, size, "change the %s at %s from %s to %s", operations[kind], place,
                 name_strength(kind, from, weakness_differs, before, sizeof before),
                 name_strength(kind, to, weakness_differs, after, sizeof after));
}
