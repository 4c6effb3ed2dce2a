/*
 * Walks a tree that may be corrupt. Each step down must narrow the range of keys, so the walk ends
 * whatever the pointers say. The engine turns a wild pointer in here into a structure failure.
 */
#ifndef WORKLOADS_TREE_CHECK_H
#define WORKLOADS_TREE_CHECK_H

#include "workloads/tree.h"

#include <inttypes.h>

struct subtree {
    const struct node *node;
    uint64_t low; /* its keys are in [low, high) */
    uint64_t high;
    struct subtree *next;
};

static inline struct subtree *subtree_push(struct subtree *next, uint64_t node, uint64_t low,
                                           uint64_t high)
{
    struct subtree *const subtree = reusectl_alloc(sizeof *subtree);

    *subtree = (struct subtree){reusectl_to_pointer(node), low, high, next};
    return subtree;
}

static inline void subtree_check_top(const struct subtree *subtree)
{
    const struct node *const node = subtree->node;

    if (!node || (uintptr_t)node % _Alignof(struct node) != 0)
        reusectl_fail(REUSECTL_STRUCTURE, "a child pointer leads to no node");

    const bool is_leaf = atomic_load(&node->child[0]) == 0;

    if (node_key(node) < subtree->low + !is_leaf || node_key(node) >= subtree->high)
        reusectl_fail(REUSECTL_STRUCTURE, "key %" PRIu32 " is out of order, or on a cycle",
                      node_key(node));
    if (atomic_load(&node->record.marked))
        reusectl_fail(REUSECTL_STRUCTURE, "a node that was removed is still in the tree");
}

/* Returns the sum of key + 1 over the real keys. */
static inline uint64_t tree_check(const struct tree *tree)
{
    struct subtree *pending =
        subtree_push(NULL, atomic_load(&tree->root->child[0]), 0, (uint64_t)TREE_SENTINEL + 1);
    uint64_t sum = 0;

    while (pending) {
        const struct subtree top = *pending;

        reusectl_free(pending, sizeof *pending);
        pending = top.next;
        subtree_check_top(&top);

        const uint32_t key = node_key(top.node);
        const uint64_t left = atomic_load(&top.node->child[0]);

        if (left) {
            pending = subtree_push(pending, atomic_load(&top.node->child[1]), key, top.high);
            pending = subtree_push(pending, left, top.low, key);
        } else if (key != TREE_SENTINEL) {
            sum += (uint64_t)key + 1;
        }
    }
    return sum;
}

#endif
