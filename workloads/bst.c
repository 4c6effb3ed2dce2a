/* The paper's tree experiment: random inserts, deletes and finds, on a tree that is half full. */
#include "workloads/descriptors.h"
#include "workloads/tree_check.h"

enum call { FIND, INSERT, DELETE };

static const char *const call_names[] = {"find", "insert", "delete"};

struct bst {
    struct tree tree;
    uint64_t size;
    uint32_t updates;
    uint64_t prefilled_sum;
};

static void *setup(const struct reusectl_config *config)
{
    struct bst *const bst = reusectl_reserve(sizeof *bst);
    uint64_t random = config->seed;

    if (!tree_init(&bst->tree, config->threads, config->bits))
        return NULL;
    join_every_slot(&bst->tree.scx.pool);
    bst->size = config->size;
    bst->updates = config->updates;
    for (uint64_t held = 0; held < config->size / 2;) {
        const uint32_t key = reusectl_below(&random, config->size);

        if (tree_prefill(&bst->tree, key)) {
            reusectl_log_call(key, INSERT, 0, true);
            bst->prefilled_sum += key + 1;
            held++;
        }
    }
    return bst;
}

REUSECTL_INLINE void operate(void *state, struct reusectl_worker *worker)
{
    struct bst *const bst = state;
    struct debra_thread *const reclaimer = &bst->tree.debra.threads[worker->index];
    const uint64_t random = reusectl_random(&worker->random);
    const uint32_t key = (uint32_t)((random >> 32) * bst->size >> 32);
    const uint64_t percentile = (random & UINT32_MAX) * 100 >> 32;
    const enum call call = percentile >= bst->updates ? FIND : (random & 1) ? INSERT : DELETE;
    bool result;

    REUSECTL_SAY("%s(%" PRIu32 ")", call_names[call], key);
    debra_enter(&bst->tree.debra, reclaimer);
    if (call == FIND) {
        result = tree_find(&bst->tree, key);
    } else if (call == INSERT) {
        result = tree_insert(&bst->tree, worker->index, key);
        worker->checksum += result ? key + 1 : 0;
    } else {
        result = tree_delete(&bst->tree, worker->index, key);
        worker->checksum -= result ? key + 1 : 0;
    }
    debra_leave(reclaimer);
    reusectl_log_call(key, call, 0, result);
    /* A search whose answer nobody wants must still be made. */
    __asm__ volatile("" : : "r"(result));
    REUSECTL_SAY("%s(%" PRIu32 ") returns %s", call_names[call], key, result ? "true" : "false");
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, operate);
}

static void check(void *state, uint64_t checksum)
{
    const struct bst *const bst = state;
    const uint64_t expected = bst->prefilled_sum + checksum;
    const uint64_t sum = tree_check(&bst->tree);

    if (sum != expected)
        reusectl_fail(REUSECTL_CHECKSUM,
                      "the tree's key checksum is %" PRIu64
                      ", but the inserts and deletes that succeeded give %" PRId64,
                      sum, (int64_t)expected);
    for (uint32_t key = 0; REUSECTL_WANTED(REUSECTL_EVENT_CALL) && key < bst->size; key++)
        reusectl_log_call(key, FIND, 0, tree_find(&bst->tree, key));
}

/* One key, whose state says whether it is in the tree. */
static enum reusectl_effect model(uint64_t *present, uint32_t call, uint64_t argument,
                                  uint64_t result)
{
    const bool was_present = call == INSERT ? !result : result;

    (void)argument;
    if (was_present != *present)
        return REUSECTL_IMPOSSIBLE;
    if (call == FIND || !result)
        return REUSECTL_OBSERVED;
    *present = !was_present;
    return REUSECTL_CHANGED;
}

static bool skip_ahead(void *state, uint64_t tag)
{
    const struct bst *const bst = state;

    return skip_in_pool(&bst->tree.scx.pool, tag);
}

static bool name_node(const struct bst *bst, const struct node *node, const char *suffix,
                      char *text, size_t size)
{
    size_t offset;

    if (node == bst->tree.root)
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

static bool name_place(const void *state, const void *where, char *text, size_t size)
{
    static const char *const fields[] = {".des", ".marked", ".left", ".right"};
    const struct bst *const bst = state;
    size_t offset = (uintptr_t)where - (uintptr_t)bst->tree.root;

    if (offset >= sizeof(struct node) &&
        (reusectl_block_number(where, &offset) == 0 || offset >= sizeof(struct node)))
        return false;
    return name_node(bst, (const void *)((const char *)where - offset),
                     fields[offset / sizeof(uint64_t)], text, size);
}

static bool name_value(const void *state, const void *where, uint64_t value, char *text,
                       size_t size)
{
    static const char *const states[] = {"InProgress", "Committed", "Aborted", "corrupt"};
    const struct bst *const bst = state;

    if (lies_in_pool(where, &bst->tree.scx.pool))
        return snprintf(text, size, "%s%s", states[value & REUSECTL_SCX_STATE],
                        (value & REUSECTL_SCX_ALL_FROZEN) ? "+allFrozen" : "") > 0;
    return !reusectl_is_tag(value) && name_node(bst, reusectl_to_pointer(value), "", text, size);
}

static void name_call(uint64_t key, uint32_t call, uint64_t argument, uint64_t result, char *text,
                      size_t size)
{
    (void)argument;
    snprintf(text, size, "%s(%" PRIu64 ") = %s", call_names[call], key, result ? "true" : "false");
}

static uint64_t descriptor_bytes(const void *state)
{
    const struct bst *const bst = state;

    return reusectl_pool_bytes(&bst->tree.scx.pool);
}

REUSECTL_WORKLOAD(bst) = {
    REUSECTL_HEADER,
    .name = "bst",
    .summary = "a search tree on LLX/SCX: insert, delete and find",
    .revision = 1,
    .traits = REUSECTL_USES_UPDATES,
    .step = DESCRIPTOR_STEP,
    .default_size = 100000,
    .bytes_per_element = sizeof(struct node),
    .descriptors = "reuse",
    .nodes = "debra",
    .tag_names = {[REUSECTL_SCX_KIND] = "scx"},
    .setup = setup,
    .operate = operate,
    .check = check,
    .repeat = repeat,
    .model = model,
    .skip_ahead = skip_ahead,
    .name_place = name_place,
    .name_value = name_value,
    .name_call = name_call,
    .descriptor_bytes = descriptor_bytes,
};
