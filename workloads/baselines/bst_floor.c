/*
 * The limit for the tree: the same leaf-oriented tree as plain one-thread code. It has no atomics
 * and no descriptors, frees at once, and deletes without copying the sibling.
 *
 * Several threads share nothing. Each has a tree of its own, over its share of the keys.
 */
#include "workloads/set.h"

#define SENTINEL UINT32_MAX

struct node {
    struct node *child[2]; /* both NULL in a leaf */
    uint32_t key;
};

struct forest {
    struct node **roots; /* each holds SENTINEL, and has its tree on the left */
    uint32_t threads;
    uint32_t updates;
    uint64_t size; /* of each thread's share */
    uint64_t prefilled_sum;
};

struct path {
    struct node *grandparent;
    struct node *parent;
    struct node *leaf;
};

REUSECTL_INLINE struct node *node_new(uint32_t key, struct node *left, struct node *right)
{
    struct node *const node = reusectl_alloc(sizeof *node);

    *node = (struct node){{left, right}, key};
    return node;
}

REUSECTL_INLINE struct node **toward(struct node *node, uint32_t key)
{
    return &node->child[key >= node->key];
}

REUSECTL_INLINE struct path search(struct node *root, uint32_t key)
{
    struct path path = {root, root, root->child[0]};

    for (;;) {
        struct node *const left = path.leaf->child[0];
        struct node *const right = path.leaf->child[1];

        if (!left)
            return path;
        /* As in workloads/tree.h. */
        __builtin_prefetch(left);
        __builtin_prefetch(right);
        path = (struct path){path.parent, path.leaf, key >= path.leaf->key ? right : left};
    }
}

REUSECTL_INLINE void add_leaf(struct path path, uint32_t key)
{
    struct node *const leaf = node_new(key, NULL, NULL);
    struct node *const left = key < path.leaf->key ? leaf : path.leaf;
    struct node *const right = key < path.leaf->key ? path.leaf : leaf;

    *toward(path.parent, key) = node_new(right->key, left, right);
}

REUSECTL_INLINE void remove_leaf(struct path path, uint32_t key)
{
    *toward(path.grandparent, key) = path.parent->child[key < path.parent->key];
    reusectl_free(path.parent, sizeof *path.parent);
    reusectl_free(path.leaf, sizeof *path.leaf);
}

static void *setup(const struct reusectl_config *config)
{
    struct forest *const forest = reusectl_reserve(sizeof *forest);
    uint64_t random = config->seed;

    forest->roots = reusectl_reserve(config->threads * sizeof(struct node *));
    forest->threads = config->threads;
    forest->updates = config->updates;
    forest->size = (config->size + config->threads - 1) / config->threads;
    for (uint32_t thread = 0; thread < config->threads; thread++) {
        forest->roots[thread] = node_new(SENTINEL, node_new(SENTINEL, NULL, NULL), NULL);
        for (uint64_t held = 0; held < forest->size / 2;) {
            const uint32_t key = reusectl_below(&random, forest->size);
            const struct path path = search(forest->roots[thread], key);

            if (path.leaf->key != key) {
                add_leaf(path, key);
                forest->prefilled_sum += key + 1;
                held++;
            }
        }
    }
    return forest;
}

REUSECTL_INLINE void operate(void *state, struct reusectl_worker *worker)
{
    const struct forest *const forest = state;
    uint32_t key;
    const enum set_call call = set_draw(&worker->random, forest->size, forest->updates, &key);

    reusectl_probe(REUSECTL_SITE("floor: operate"));

    const struct path path = search(forest->roots[worker->index], key);
    const bool found = path.leaf->key == key;

    if (call == SET_FIND) {
        /* A search whose answer nobody wants must still be made. */
        __asm__ volatile("" : : "r"(found));
    } else if (call == SET_INSERT && !found) {
        add_leaf(path, key);
        worker->checksum += key + 1;
    } else if (call == SET_DELETE && found) {
        remove_leaf(path, key);
        worker->checksum -= key + 1;
    }
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, operate);
}

/* Looks each key up, so a key that is out of order is missing from the sum. */
static void check(void *state, uint64_t checksum)
{
    const struct forest *const forest = state;
    uint64_t sum = 0;

    for (uint32_t thread = 0; thread < forest->threads; thread++) {
        for (uint32_t key = 0; key < forest->size; key++)
            sum += search(forest->roots[thread], key).leaf->key == key ? key + 1 : 0;
    }
    set_check_sum(sum, forest->prefilled_sum + checksum);
}

REUSECTL_WORKLOAD(bst_floor) = {
    REUSECTL_HEADER,
    .name = "bst",
    .summary = "the same tree as plain one-thread code, one for each thread",
    .revision = 1,
    .traits = REUSECTL_USES_UPDATES | REUSECTL_NO_WIDTH,
    .default_size = 100000,
    .bytes_per_element = 32,
    .descriptors = "floor",
    .setup = setup,
    .operate = operate,
    .check = check,
    .repeat = repeat,
};
