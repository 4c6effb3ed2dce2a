/*
 * Read-copy-update (Desnoyers and others, TPDS 2012), through liburcu's membarrier flavour.
 *
 * Each operation is a read-side critical section. Retired blocks go to call_rcu() a chunk at a
 * time, and wait for two grace periods: through a descriptor, a helper that entered later can reach
 * a block that only the owner was protecting. The chunk then goes back to its thread, which frees
 * the blocks into its own allocator cache, as under the other reclaimers.
 */
#ifndef WORKLOADS_RECLAIM_RCU_H
#define WORKLOADS_RECLAIM_RCU_H

#include "workloads/reclaim/limbo.h"

#define RECLAIMER_NAME "rcu"
#define RECLAIMER_JOIN rcu_join
#define RECLAIMER_PART rcu_part

/*
 * ThreadSanitizer cannot see into liburcu, so it is told what liburcu promises: that a callback
 * comes after its call_rcu(), and after the critical sections that have ended.
 */
#if defined(__SANITIZE_THREAD__)
#define RCU_UNDER_TSAN
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define RCU_UNDER_TSAN
#endif
#endif
#ifdef RCU_UNDER_TSAN
#include <sanitizer/tsan_interface.h>
static char rcu_promise;
#define RCU_BEFORE_CALLBACKS() __tsan_release(&rcu_promise)
#define RCU_IN_CALLBACK() __tsan_acquire(&rcu_promise)
#else
#define RCU_BEFORE_CALLBACKS() ((void)0)
#define RCU_IN_CALLBACK() ((void)0)
/*
 * This inlines the read lock, as the other reclaimers' entries are. liburcu allows it to any code
 * whose licence is compatible with the LGPL, as the MIT licence is.
 */
#define _LGPL_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#endif

#include <urcu/urcu-memb.h>

/* liburcu starts a thread of its own. The tests have a stand-in that the simulator can run. */
#ifdef RCU_STAND_IN
enum { RECLAIMER_TRAITS = 0 };
#else
enum { RECLAIMER_TRAITS = REUSECTL_REAL_THREADS_ONLY };
#endif

struct reclaimer {
    _Alignas(REUSECTL_PADDING) struct chunk *_Atomic returned;
    _Alignas(REUSECTL_PADDING) struct chunk *filling;
    struct limbo limbo;
};

struct rcu_wait {
    struct rcu_head head; /* first, so that a callback can convert it */
    struct reclaimer *owner;
    struct chunk *chunk;
};

static inline struct reclaimer *reclaimers_new(uint32_t count)
{
    /* Started by a worker, liburcu's thread would be pinned to that worker's CPU. */
    urcu_memb_get_default_call_rcu_data();
    return reusectl_reserve(count * sizeof(struct reclaimer));
}

static inline void rcu_join(void *state, struct reusectl_worker *worker)
{
    (void)state, (void)worker;
    urcu_memb_register_thread();
}

static inline void rcu_part(void *state, struct reusectl_worker *worker)
{
    (void)state, (void)worker;
    urcu_memb_unregister_thread();
}

REUSECTL_INLINE void reclaimer_enter(struct reclaimer *self)
{
    (void)self;
    reusectl_probe(REUSECTL_SITE("rcu: read lock"));
    urcu_memb_read_lock();
}

REUSECTL_INLINE void reclaimer_leave(struct reclaimer *self)
{
    (void)self;
    reusectl_probe(REUSECTL_SITE("rcu: read unlock"));
    RCU_BEFORE_CALLBACKS();
    urcu_memb_read_unlock();
}

static inline void rcu_after_second_period(struct rcu_head *head)
{
    RCU_IN_CALLBACK();

    struct rcu_wait *const wait = (struct rcu_wait *)head;
    struct chunk *const chunk = wait->chunk;

    /* Release: pairs with the exchange in rcu_hand_over(). */
    while (!atomic_compare_exchange_weak_explicit(&wait->owner->returned, &chunk->next, chunk,
                                                  memory_order_release, memory_order_relaxed))
        continue;
    reusectl_free(wait, sizeof *wait);
}

static inline void rcu_after_first_period(struct rcu_head *head)
{
    urcu_memb_call_rcu(head, rcu_after_second_period);
}

REUSECTL_SLOW_PATH void rcu_hand_over(struct reclaimer *self)
{
    struct rcu_wait *const wait = reusectl_alloc(sizeof *wait);

    *wait = (struct rcu_wait){.owner = self, .chunk = self->filling};
    self->filling = NULL;
    RCU_BEFORE_CALLBACKS();
    urcu_memb_call_rcu(&wait->head, rcu_after_first_period);
    /* Acquire: pairs with the release in rcu_after_second_period(). */
    if (!self->limbo.unreachable)
        self->limbo.unreachable =
            atomic_exchange_explicit(&self->returned, NULL, memory_order_acquire);
}

REUSECTL_INLINE void reclaimer_retire(struct reclaimer *self, struct retiree retiree)
{
    if (REUSECTL_UNLIKELY(chunks_add(&self->filling, retiree)))
        rcu_hand_over(self);
    limbo_free_some(&self->limbo);
}

#endif
