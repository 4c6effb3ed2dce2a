/* A Treiber stack with a tagged head. A pop that sleeps through a wrap installs a stale `next`. */
#include <reusectl/workload.h>

#include <stdio.h>

enum { NODE_MASK = 0xffff, SPARES = 3 }; /* nodes count from 1; a thread keeps up to three */

struct stack {
    _Atomic uint64_t head;
    uint64_t sequence_mask, nodes, threads;
    _Atomic uint16_t next[NODE_MASK + 1];
    uint16_t (*spares)[64]; /* popped nodes, in a pair of cache lines for each thread */
};

static uint64_t tag_of(uint64_t head)
{
    return reusectl_tag(REUSECTL_SHARED_KIND, 0, reusectl_tag_sequence(head));
}

static uint64_t read_head(struct stack *stack)
{
    reusectl_probe(REUSECTL_SITE("stack: read head"));
    const uint64_t head = atomic_load(&stack->head);
    reusectl_tag_taken(REUSECTL_SITE("stack: read head"), &stack->head, tag_of(head));
    return head;
}

static bool swing(const struct reusectl_site *site, struct stack *stack, uint64_t old, uint16_t top)
{
    const uint64_t sequence = (reusectl_tag_sequence(old) + 1) & stack->sequence_mask;
    const uint64_t new = reusectl_tag(REUSECTL_SHARED_KIND, 0, sequence) | top;
    uint64_t found = old;

    reusectl_probe_swapping(site, &stack->head, tag_of(old));
    const bool swapped = atomic_compare_exchange_strong(&stack->head, &found, new);
    if (swapped || tag_of(found) != tag_of(old))
        reusectl_tag_checked(site, &stack->head, tag_of(old), tag_of(found));
    if (swapped) {
        reusectl_wrote(site, &stack->head, old & NODE_MASK, top);
        reusectl_tag_issued(site, &stack->head, tag_of(new));
    }
    return swapped;
}

static void operate(void *state, struct reusectl_worker *worker)
{
    /* A push is right whenever the top is the same, so its false matches do no harm. */
    const struct reusectl_site *const push = REUSECTL_CHECK_SITE("stack: push", REUSECTL_HARMLESS);
    const struct reusectl_site *const pop = REUSECTL_CHECK_SITE("stack: pop", REUSECTL_CARRIED);
    struct stack *const stack = state;
    uint16_t *const spare = &stack->spares[worker->index][reusectl_below(&worker->random, SPARES)];

    for (;;) {
        const uint64_t head = read_head(stack);
        const uint16_t top = head & NODE_MASK;

        reusectl_probe(REUSECTL_SITE("stack: link"));
        if (*spare)
            atomic_store(&stack->next[*spare], top);
        else if (!top)
            return;
        const uint16_t new_top = *spare ? *spare : atomic_load(&stack->next[top]);
        REUSECTL_SAY("%s: top node %d is to give way to %d", *spare ? "push" : "pop", top, new_top);
        if (swing(*spare ? push : pop, stack, head, new_top)) {
            *spare = *spare ? 0 : top;
            return;
        }
    }
}

static void *setup(const struct reusectl_config *config)
{
    struct stack *const stack = reusectl_reserve(sizeof *stack);

    stack->sequence_mask = (UINT64_C(1) << config->bits) - 1;
    stack->head = config->size;
    stack->nodes = config->size + config->threads;
    stack->threads = config->threads;
    stack->spares = reusectl_reserve(config->threads * sizeof *stack->spares);
    for (uint64_t node = 1; node <= config->size; node++)
        stack->next[node] = (uint16_t)(node - 1);
    for (uint32_t thread = 0; thread < config->threads; thread++)
        stack->spares[thread][0] = (uint16_t)(stack->nodes - thread);
    return stack;
}

/* Each node must be in exactly one place. */
static void check(void *state, uint64_t checksum)
{
    const struct stack *const stack = state;
    uint16_t *const places = reusectl_reserve((stack->nodes + 1) * sizeof *places);
    (void)checksum;
    for (uint16_t node = stack->head & NODE_MASK; node && !places[node]++;)
        node = stack->next[node];
    for (uint64_t spare = 0; spare < stack->threads * SPARES; spare++)
        places[stack->spares[spare / SPARES][spare % SPARES]]++;
    for (int node = 1; node <= (int)stack->nodes; node++) {
        if (places[node] != 1)
            reusectl_fail(REUSECTL_STRUCTURE, "node %d is in %d places", node, places[node]);
    }
}

static bool skip_ahead(void *state, uint64_t tag)
{
    struct stack *const stack = state;
    stack->head = tag | (stack->head & NODE_MASK);
    return true;
}

static bool name_place(const void *state, const void *where, char *text, size_t size)
{
    return where == state && snprintf(text, size, "head") > 0;
}

REUSECTL_WORKLOAD(stack) = {
    REUSECTL_HEADER,    .name = "stack", .summary = "a Treiber stack with a tagged head",
    .revision = 1,      .step = 1,       .name_place = name_place,
    .max_size = 64000,  .setup = setup,  .skip_ahead = skip_ahead,
    .operate = operate, .check = check};
