/*
 * A leaf-oriented, unbalanced binary search tree on LLX and SCX (Brown, Ellen and Ruppert,
 * PPoPP 2014). Insert, delete and find are linearizable and lock-free.
 * Call them between reclaimer_enter() and reclaimer_leave().
 *
 * Keys are in the leaves; a search goes left where its key is below the node's. The root and one
 * leaf hold TREE_SENTINEL, so every real leaf has a grandparent. Leaves never change and are never
 * frozen. A delete puts a fresh copy of the sibling in the parent's place, so that no child
 * pointer takes a value that it has held before.
 */
#ifndef WORKLOADS_TREE_H
#define WORKLOADS_TREE_H

#include "workloads/descriptors.h"

#include <reusectl/llx.h>

#define TREE_SENTINEL UINT32_MAX

enum { TREE_MAX_LINKS = 3 };

struct node {
    struct reusectl_record record; /* its spare field is the key */
    _Atomic uint64_t child[2];     /* both 0 in a leaf */
};

/* One worker's handle. */
struct tree {
    struct node *root;
    struct reusectl_scx scx;
    struct reclaimer *reclaimer;
    uint32_t slot;
};

struct path {
    struct node *grandparent;
    struct node *parent;
    struct node *leaf;
};

REUSECTL_INLINE uint32_t node_key(const struct node *node)
{
    return node->record.spare;
}

REUSECTL_INLINE size_t node_side(const struct node *node, uint32_t key)
{
    return key >= node_key(node);
}

REUSECTL_INLINE struct node *node_new(uint32_t key, uint64_t left, uint64_t right)
{
    struct node *const node = reusectl_alloc(sizeof *node);

    reusectl_record_init(&node->record);
    node->record.spare = key;
    atomic_init(&node->child[0], left);
    atomic_init(&node->child[1], right);
    return node;
}

/* An internal node over two leaves. */
REUSECTL_INLINE struct node *node_over(const struct node *one, const struct node *other)
{
    const bool ordered = node_key(one) < node_key(other);
    const struct node *const left = ordered ? one : other;
    const struct node *const right = ordered ? other : one;

    return node_new(node_key(right), reusectl_from_pointer(left), reusectl_from_pointer(right));
}

/* An empty tree, as a handle for each thread; or NULL. */
static inline struct tree *tree_new(uint32_t threads, uint32_t bits)
{
    struct tree *const handles = reusectl_reserve(threads * sizeof *handles);
    struct reclaimer *const reclaimers = reclaimers_new(threads);
    const struct node *const leaf = node_new(TREE_SENTINEL, 0, 0);
    struct node *const root = node_new(TREE_SENTINEL, reusectl_from_pointer(leaf), 0);
    struct reusectl_scx scx;

    if (reusectl_scx_init(&scx, threads, TREE_MAX_LINKS, bits) != REUSECTL_OK)
        return NULL;
    pool_move_to_engine(&scx.pool);
    join_every_slot(&scx.pool);
    for (uint32_t slot = 0; slot < threads; slot++) {
        pool_use_reclaimer(&scx.pool, &reclaimers[slot]);
        handles[slot] = (struct tree){root, scx, &reclaimers[slot], slot};
    }
    return handles;
}

/*
 * Cache misses in this loop are most of an operation's time. It asks for both children of a node
 * before it compares the key. The one that it needs is then on its way sooner, and the other miss
 * overlaps with it, which spares a delete the sibling's miss and later searches theirs.
 */
REUSECTL_INLINE struct path tree_search(const struct tree *tree, uint32_t key)
{
    struct path path = {.leaf = tree->root};

    for (;;) {
        reusectl_probe(REUSECTL_SITE("bst: search"));

        const uint64_t left = atomic_load(&path.leaf->child[0]);
        const uint64_t right = atomic_load(&path.leaf->child[1]);

        if (!left)
            return path;
        __builtin_prefetch(reusectl_to_pointer(left));
        __builtin_prefetch(reusectl_to_pointer(right));
        path = (struct path){path.parent, path.leaf,
                             reusectl_to_pointer(node_side(path.leaf, key) ? right : left)};
    }
}

REUSECTL_INLINE bool tree_find(const struct tree *tree, uint32_t key)
{
    return node_key(tree_search(tree, key).leaf) == key;
}

REUSECTL_INLINE bool node_llx(const struct tree *tree, struct node *node, uint64_t *children,
                              struct reusectl_link *link)
{
    return reusectl_llx(&tree->scx, &node->record, node->child, 2, children, link) ==
           REUSECTL_LLX_SNAPSHOT;
}

REUSECTL_INLINE void node_retire(const struct tree *tree, struct node *node)
{
    reclaimer_retire(tree->reclaimer, (struct retiree){.block = node, .size = sizeof *node});
}

REUSECTL_INLINE bool tree_try_insert(const struct tree *tree, struct path path, uint32_t key)
{
    const size_t side = node_side(path.parent, key);
    struct reusectl_link link;
    uint64_t children[2];

    prefetch_for_writing(path.parent);
    if (!node_llx(tree, path.parent, children, &link) ||
        children[side] != reusectl_from_pointer(path.leaf))
        return false;

    struct node *const leaf = node_new(key, 0, 0);
    struct node *const internal = node_over(leaf, path.leaf);

    if (reusectl_scx(&tree->scx, tree->slot, &link, 1, 0, &path.parent->child[side], children[side],
                     reusectl_from_pointer(internal)) == REUSECTL_OK)
        return true;
    /* Only an SCX that succeeds publishes its new value. */
    reusectl_free(leaf, sizeof *leaf);
    reusectl_free(internal, sizeof *internal);
    return false;
}

REUSECTL_INLINE bool tree_insert(const struct tree *tree, uint32_t key)
{
    for (;;) {
        const struct path path = tree_search(tree, key);

        if (node_key(path.leaf) == key)
            return false;
        if (tree_try_insert(tree, path, key))
            return true;
    }
}

REUSECTL_INLINE bool tree_try_delete(const struct tree *tree, struct path path, uint32_t key)
{
    const size_t parent_side = node_side(path.grandparent, key);
    const size_t leaf_side = node_side(path.parent, key);
    const uint64_t parent = reusectl_from_pointer(path.parent);
    struct reusectl_link links[TREE_MAX_LINKS];
    uint64_t children[2];

    /* The SCX freezes these one by one, and would wait for each cache line in turn. */
    prefetch_for_writing(path.grandparent);
    prefetch_for_writing(path.parent);
    prefetch_for_writing(reusectl_to_pointer(
        atomic_load_explicit(&path.parent->child[!leaf_side], memory_order_relaxed)));
    if (!node_llx(tree, path.grandparent, children, &links[0]) || children[parent_side] != parent ||
        !node_llx(tree, path.parent, children, &links[1]) ||
        children[leaf_side] != reusectl_from_pointer(path.leaf))
        return false;

    struct node *const sibling = reusectl_to_pointer(children[!leaf_side]);
    const bool is_leaf = atomic_load_explicit(&sibling->child[0], memory_order_relaxed) == 0;
    const uint32_t count = is_leaf ? 2 : 3;
    const uint32_t all_but_grandparent = (1U << count) - 2;
    uint64_t nephews[2] = {0, 0};

    if (!is_leaf && !node_llx(tree, sibling, nephews, &links[2]))
        return false;

    struct node *const copy = node_new(node_key(sibling), nephews[0], nephews[1]);

    if (reusectl_scx(&tree->scx, tree->slot, links, count, all_but_grandparent,
                     &path.grandparent->child[parent_side], parent,
                     reusectl_from_pointer(copy)) != REUSECTL_OK) {
        reusectl_free(copy, sizeof *copy);
        return false;
    }
    node_retire(tree, path.parent);
    node_retire(tree, path.leaf);
    node_retire(tree, sibling);
    return true;
}

REUSECTL_INLINE bool tree_delete(const struct tree *tree, uint32_t key)
{
    for (;;) {
        const struct path path = tree_search(tree, key);

        if (node_key(path.leaf) != key)
            return false;
        if (tree_try_delete(tree, path, key))
            return true;
    }
}

/* Inserts while no other thread runs. */
static inline bool tree_prefill(const struct tree *tree, uint32_t key)
{
    const struct path path = tree_search(tree, key);

    if (node_key(path.leaf) == key)
        return false;
    atomic_store_explicit(&path.parent->child[node_side(path.parent, key)],
                          reusectl_from_pointer(node_over(node_new(key, 0, 0), path.leaf)),
                          memory_order_relaxed);
    return true;
}

#endif
