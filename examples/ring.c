/*
 * A bounded queue for many producers and consumers, with positions of POSITION_BITS bits.
 *
 * A slot's turn says which position may use it next. A thread checks the turn, and then claims the
 * position with a CAS. If it is paused between the two while the position goes all the way round,
 * it claims a slot whose turn has not come: it overwrites a value, or takes one a second time.
 */
#include <reusectl/adapter.h>

#include <stdatomic.h>
#include <stdlib.h>

#ifndef POSITION_BITS
#define POSITION_BITS 8
#endif

#if POSITION_BITS == 8
typedef uint8_t position_t;
#elif POSITION_BITS == 16
typedef uint16_t position_t;
#elif POSITION_BITS == 32
typedef uint32_t position_t;
#elif POSITION_BITS == 64
typedef uint64_t position_t;
#else
#error "POSITION_BITS is 8, 16, 32 or 64"
#endif

enum { SLOTS = 4 };

struct ring {
    _Atomic position_t tail;
    _Atomic position_t head;
    struct slot {
        _Atomic position_t turn; /* its position while it is empty, and one more once it is full */
        uint64_t value;
    } slots[SLOTS];
};

/* Claims the next position of `end`, if the turn of its slot is `lead` ahead of it. */
static struct slot *claim(struct ring *ring, _Atomic position_t *end, position_t lead,
                          position_t *position)
{
    for (;;) {
        position_t seen = atomic_load_explicit(end, memory_order_relaxed);
        struct slot *const slot = &ring->slots[seen % SLOTS];

        /* This acquire pairs with the releases in put and take. */
        if (atomic_load_explicit(&slot->turn, memory_order_acquire) != (position_t)(seen + lead))
            return NULL;
        *position = seen;
        if (atomic_compare_exchange_weak(end, &seen, (position_t)(seen + 1)))
            return slot;
    }
}

void *reusectl_queue_new(const struct reusectl_config *config)
{
    struct ring *const ring = calloc(1, sizeof *ring);

    (void)config;
    for (position_t position = 0; ring && position < SLOTS; position++)
        atomic_init(&ring->slots[position].turn, position);
    return ring;
}

bool reusectl_queue_put(void *self, uint32_t thread, uint64_t value)
{
    struct ring *const ring = self;
    position_t position;
    struct slot *const slot = claim(ring, &ring->tail, 0, &position);

    (void)thread;
    if (!slot)
        return false;
    slot->value = value;
    atomic_store_explicit(&slot->turn, (position_t)(position + 1), memory_order_release);
    return true;
}

bool reusectl_queue_take(void *self, uint32_t thread, uint64_t *value)
{
    struct ring *const ring = self;
    position_t position;
    struct slot *const slot = claim(ring, &ring->head, 1, &position);

    (void)thread;
    if (!slot)
        return false;
    *value = slot->value;
    atomic_store_explicit(&slot->turn, (position_t)(position + SLOTS), memory_order_release);
    return true;
}
