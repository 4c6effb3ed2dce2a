#include "engine/check/adapter.h"

#include "engine/check/driver.h"
#include "engine/child/verdict.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

enum {
    FEWEST_KEYS = 4,      /* a list needs a few nodes before one can come back elsewhere */
    MOST_DRAWN_KEYS = 32, /* an adapter may ignore the size, so only --size asks for more */
    MOST_KEYS = 1 << 20,
};

struct adapter adapter;

/* The function that makes the structure stands in the place of CALL_ANY. */
static const char *const container_calls[CALL_KINDS] = {"new", "put", "take"};
static const char *const set_calls[CALL_KINDS] = {"new", "insert", "remove", "contains"};
static const char *const ids_calls[CALL_KINDS] = {"new", "acquire", "release"};
static const char *const cell_calls[CALL_KINDS] = {"new", "write", "read"};

static const struct kind {
    struct shape shape;
    const char *summary;
    const char *const *call_names;
    const struct driver *simulated;
    const struct driver *real;
    enum order order;
} kinds[] = {
    {{"queue", false, sim_container_awaited_call, real_container_lacks_partner},
     "values must come out once each, first in, first out",
     container_calls,
     &sim_container,
     &real_container,
     ORDER_FIFO},
    {{"stack", false, sim_container_awaited_call, real_container_lacks_partner},
     "values must come out once each, last in, first out",
     container_calls,
     &sim_container,
     &real_container,
     ORDER_LIFO},
    {{"bag", false, sim_container_awaited_call, real_container_lacks_partner},
     "values must come out once each, in any order",
     container_calls,
     &sim_container,
     &real_container,
     ORDER_ANY},
    {{.name = "set", .has_keys = true},
     "the results for each key must be linearizable",
     set_calls,
     &sim_set,
     &real_set,
     ORDER_ANY},
    {{.name = "ids"}, "no id may be held twice", ids_calls, &sim_ids, &real_ids, ORDER_ANY},
    {{.name = "cell"},
     "a read must give a pair that was written whole",
     cell_calls,
     &sim_cell,
     &real_cell,
     ORDER_ANY},
};

static const struct kind *found;
static const struct driver *driver;
static struct reusectl_workload workload;
static bool size_is_drawn;

static void *setup(const struct reusectl_config *config)
{
    const uint64_t most_keys = size_is_drawn ? MOST_DRAWN_KEYS : MOST_KEYS;
    const uint64_t keys = config->size < most_keys ? config->size : most_keys;

    adapter.threads = config->threads;
    adapter.keys = keys > FEWEST_KEYS ? (uint32_t)keys : FEWEST_KEYS;
    adapter.seed = config->seed;
    adapter.self = adapter.create(config);
    /* Outside a set, false claims nothing. The driver clears this once it has something to judge.
     */
    shared_result->vacuous = !found->shape.has_keys;
    return driver->setup();
}

static void check(void *state, uint64_t checksum)
{
    (void)checksum;
    driver->check(state);
}

struct symbol_name {
    char text[NAME_SIZE];
};

static struct symbol_name name_symbol(const struct kind *kind, uint32_t call)
{
    struct symbol_name name;

    snprintf(name.text, sizeof name.text, "reusectl_%s_%s", kind->shape.name,
             kind->call_names[call]);
    return name;
}

/* The first of the kind's functions that the object exports, or CALL_KINDS. */
static uint32_t first_exported(void *handle, const struct kind *kind)
{
    for (uint32_t call = 0; call < CALL_KINDS && kind->call_names[call]; call++) {
        if (dlsym(handle, name_symbol(kind, call).text))
            return call;
    }
    return CALL_KINDS;
}

static const struct kind *find_kind(void *handle)
{
    const struct kind *only = NULL;

    for (const struct kind *kind = kinds; kind < kinds + sizeof kinds / sizeof *kinds; kind++) {
        const uint32_t call = first_exported(handle, kind);

        if (call == CALL_KINDS)
            continue;
        if (only)
            verdict_give(
                OUTCOME_ERROR, "it has both %s() and %s(), and an adapter is for one shape only",
                name_symbol(only, first_exported(handle, only)).text, name_symbol(kind, call).text);
        only = kind;
    }
    return only;
}

static void bind_functions(void *handle, const struct kind *kind)
{
    char missing[TEXT_SIZE] = "";
    size_t length = 0;

    adapter = (struct adapter){.call_names = kind->call_names, .order = kind->order, .timed = true};
    for (uint32_t call = 0; call < CALL_KINDS && kind->call_names[call]; call++) {
        const struct symbol_name name = name_symbol(kind, call);

        adapter.calls[call].symbol = dlsym(handle, name.text);
        if (!adapter.calls[call].symbol)
            length += (size_t)snprintf(missing + length, sizeof missing - length, "%s%s()",
                                       length ? " and " : "", name.text);
    }
    if (length != 0)
        verdict_give(OUTCOME_ERROR,
                     "its %s adapter lacks %s; each function must be exported with C linkage",
                     kind->shape.name, missing);
    memcpy(&adapter.create, &adapter.calls[CALL_ANY].symbol, sizeof adapter.create);
}

const struct reusectl_workload *adapter_find(void *handle, const struct shape **shape)
{
    const struct kind *const kind = find_kind(handle);

    *shape = kind ? &kind->shape : NULL;
    if (!kind)
        return NULL;
    bind_functions(handle, kind);
    found = kind;
    driver = kind->real;
    workload = (struct reusectl_workload){
        REUSECTL_HEADER,
        .name = kind->shape.name,
        .summary = kind->summary,
        .max_size = kind->shape.has_keys ? MOST_KEYS : 0,
        .default_size = kind->shape.has_keys ? MOST_DRAWN_KEYS : 0,
        .setup = setup,
        .operate = driver->operate,
        .repeat = driver->repeat,
        .check = check,
    };
    return &workload;
}

void adapter_prepare(const struct trial_context *run)
{
    const struct experiment *const experiment = run->request->experiment;

    driver = experiment->schedule == SCHEDULE_SIM ? found->simulated : found->real;
    workload.operate = driver->operate;
    adapter.timed = experiment->schedule == SCHEDULE_NATIVE;
    adapter.benchmarked = run->request->is_benchmark;
    size_is_drawn = experiment->size == 0;
}
