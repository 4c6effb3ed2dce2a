/*
 * A Treiber stack over a fixed pool of nodes, with a tag of TAG_BITS bits in its head.
 *
 * The tag counts every change, so that a pop's CAS fails if the top node has left and come back
 * (ABA). A pop that is paused while the tag goes all the way round still installs a stale `next`.
 */
#include <reusectl/adapter.h>

#include <stdatomic.h>
#include <stdlib.h>

#ifndef TAG_BITS
#define TAG_BITS 16
#endif
_Static_assert(TAG_BITS >= 2 && TAG_BITS <= 48, "TAG_BITS is from 2 to 48");

/* A head holds the number of its top node in the low bits, and the tag above. Node 0 is none. */
enum { NODES = 8, NODE_BITS = 16 };

struct stack {
    _Atomic uint64_t used;
    _Atomic uint64_t spare;
    _Atomic uint16_t next[NODES + 1];
    uint64_t values[NODES + 1];
};

static uint64_t successor(uint64_t head, uint16_t top)
{
    const uint64_t tag = ((head >> NODE_BITS) + 1) & ((UINT64_C(1) << TAG_BITS) - 1);

    return tag << NODE_BITS | top;
}

static void push(struct stack *stack, _Atomic uint64_t *head, uint16_t node)
{
    uint64_t old = atomic_load(head);

    do
        atomic_store(&stack->next[node], (uint16_t)old);
    while (!atomic_compare_exchange_weak(head, &old, successor(old, node)));
}

static uint16_t pop(struct stack *stack, _Atomic uint64_t *head)
{
    uint64_t old = atomic_load(head);

    while ((uint16_t)old != 0) {
        const uint16_t next = atomic_load(&stack->next[(uint16_t)old]);

        if (atomic_compare_exchange_weak(head, &old, successor(old, next)))
            break;
    }
    return (uint16_t)old;
}

void *reusectl_stack_new(const struct reusectl_config *config)
{
    struct stack *const stack = calloc(1, sizeof *stack);

    (void)config;
    for (uint16_t node = 1; stack && node <= NODES; node++)
        push(stack, &stack->spare, node);
    return stack;
}

bool reusectl_stack_put(void *self, uint32_t thread, uint64_t value)
{
    struct stack *const stack = self;
    const uint16_t node = pop(stack, &stack->spare);

    (void)thread;
    if (node == 0)
        return false;
    stack->values[node] = value;
    push(stack, &stack->used, node);
    return true;
}

bool reusectl_stack_take(void *self, uint32_t thread, uint64_t *value)
{
    struct stack *const stack = self;
    const uint16_t node = pop(stack, &stack->used);

    (void)thread;
    if (node == 0)
        return false;
    *value = stack->values[node];
    push(stack, &stack->spare, node);
    return true;
}
