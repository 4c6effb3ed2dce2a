/* The paper's tree experiment: random inserts, deletes and finds, on a tree that is half full. */
#ifndef WORKLOADS_BST_H
#define WORKLOADS_BST_H

#include "workloads/set.h"
#include "workloads/tree_check.h"

struct bst {
    struct tree *tree; /* a handle for each thread */
    uint32_t threads;
    uint64_t size;
    uint32_t updates;
    uint64_t prefilled_sum;
};

static inline void *bst_setup(const struct reusectl_config *config)
{
    struct bst *const bst = reusectl_reserve(sizeof *bst);
    uint64_t random = config->seed;

    bst->tree = tree_new(config->threads, config->bits);
    if (!bst->tree)
        return NULL;
    bst->threads = config->threads;
    bst->size = config->size;
    bst->updates = config->updates;
    for (uint64_t held = 0; held < config->size / 2;) {
        const uint32_t key = reusectl_below(&random, config->size);

        if (tree_prefill(bst->tree, key)) {
            reusectl_log_call(key, SET_INSERT, 0, true);
            bst->prefilled_sum += key + 1;
            held++;
        }
    }
    return bst;
}

REUSECTL_INLINE void bst_operate(void *state, struct reusectl_worker *worker)
{
    const struct bst *const bst = state;
    const struct tree *const tree = &bst->tree[worker->index];
    uint32_t key;
    const enum set_call call = set_draw(&worker->random, bst->size, bst->updates, &key);
    bool result;

    REUSECTL_SAY("%s(%" PRIu32 ")", set_call_names[call], key);
    reclaimer_enter(tree->reclaimer);
    if (call == SET_FIND) {
        result = tree_find(tree, key);
    } else if (call == SET_INSERT) {
        result = tree_insert(tree, key);
        worker->checksum += result ? key + 1 : 0;
    } else {
        result = tree_delete(tree, key);
        worker->checksum -= result ? key + 1 : 0;
    }
    reclaimer_leave(tree->reclaimer);
    reusectl_log_call(key, call, 0, result);
    /* A search whose answer nobody wants must still be made. */
    __asm__ volatile("" : : "r"(result));
    REUSECTL_SAY("%s(%" PRIu32 ") returns %s", set_call_names[call], key,
                 result ? "true" : "false");
}

static inline void bst_repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, bst_operate);
}

static inline void bst_check(void *state, uint64_t checksum)
{
    const struct bst *const bst = state;

    set_check_sum(tree_check(bst->tree), bst->prefilled_sum + checksum);
    for (uint32_t key = 0; REUSECTL_LISTENING(REUSECTL_EVENT_CALL) && key < bst->size; key++)
        reusectl_log_call(key, SET_FIND, 0, tree_find(bst->tree, key));
}

static inline bool bst_skip_ahead(void *state, uint64_t tag)
{
    const struct bst *const bst = state;

    return skip_in_pool(&bst->tree->scx.pool, tag);
}

static inline bool bst_name_node(const struct bst *bst, const struct node *node, const char *suffix,
                                 char *text, size_t size)
{
    size_t offset;

    if (node == bst->tree->root)
        return snprintf(text, size, "root%s", suffix) > 0;

    const uint64_t number = reusectl_block_number(node, &offset);

    if (number == 0)
        return false;

    const char *const kind = atomic_load(&node->child[0]) ? "node" : "leaf";

    if (node_key(node) == TREE_SENTINEL)
        return snprintf(text, size, "%s%" PRIu64 "[inf]%s", kind, number, suffix) > 0;
    return snprintf(text, size, "%s%" PRIu64 "[%" PRIu32 "]%s", kind, number, node_key(node),
                    suffix) > 0;
}

static inline bool bst_name_place(const void *state, const void *where, char *text, size_t size)
{
    static const char *const fields[] = {".des", ".marked", ".left", ".right"};
    const struct bst *const bst = state;
    size_t offset = (uintptr_t)where - (uintptr_t)bst->tree->root;

    if (offset >= sizeof(struct node) &&
        (reusectl_block_number(where, &offset) == 0 || offset >= sizeof(struct node)))
        return false;
    return bst_name_node(bst, (const void *)((const char *)where - offset),
                         fields[offset / sizeof(uint64_t)], text, size);
}

static inline bool bst_name_value(const void *state, const void *where, uint64_t value, char *text,
                                  size_t size)
{
    static const char *const states[] = {"InProgress", "Committed", "Aborted", "corrupt"};
    const struct bst *const bst = state;

    if (lies_in_pool(where, &bst->tree->scx.pool))
        return snprintf(text, size, "%s%s", states[value & REUSECTL_SCX_STATE],
                        (value & REUSECTL_SCX_ALL_FROZEN) ? "+allFrozen" : "") > 0;
    return !reusectl_is_tag(value) &&
           bst_name_node(bst, reusectl_to_pointer(value), "", text, size);
}

static inline uint64_t bst_descriptor_bytes(const void *state)
{
    const struct bst *const bst = state;
    uint64_t bytes = 0;

    for (uint32_t index = 0; index < bst->threads; index++)
        bytes += footprint(&bst->tree[index].scx.pool, NULL);
    return bytes;
}

#define BST_WORKLOAD                                                                            \
    REUSECTL_HEADER, SET_CALLBACKS,                                                             \
        .name = "bst", .summary = "a search tree on LLX/SCX: insert, delete and find",          \
        .revision = 1, .traits = REUSECTL_USES_UPDATES | DESCRIPTOR_TRAITS | RECLAIMER_TRAITS,  \
        .step = DESCRIPTOR_STEP, .bytes_per_element = sizeof(struct node),                      \
        .descriptors = DESCRIPTORS_NAME, .nodes = RECLAIMER_NAME,                               \
        .tag_names = {[REUSECTL_SCX_KIND] = "scx"}, .setup = bst_setup, .operate = bst_operate, \
        .check = bst_check, .enter = RECLAIMER_JOIN, .leave = RECLAIMER_PART,                   \
        .repeat = bst_repeat, .skip_ahead = bst_skip_ahead, .name_place = bst_name_place,       \
        .name_value = bst_name_value, .descriptor_bytes = bst_descriptor_bytes

#endif
