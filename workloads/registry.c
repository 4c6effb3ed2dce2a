#include "workloads/registry.h"

#include <reusectl/workload.h>

#include <strings.h>

#define BUILTINS(ROW, COUNTED) \
    COUNTED(bst)               \
    ROW(bst_debra)             \
    ROW(bst_rcu_nodes)         \
    ROW(bst_rcu)               \
    ROW(bst_floor)             \
    COUNTED(kcas)              \
    COUNTED(kcas_fast)         \
    ROW(kcas_mixed)            \
    ROW(kcas_debra)            \
    ROW(kcas_hazard)           \
    ROW(kcas_rcu)              \
    ROW(kcas_floor)            \
    ROW(kcas_fast_floor)       \
    COUNTED(transfer)          \
    COUNTED(transfer_fast)     \
    ROW(transfer_mixed)        \
    ROW(transfer_debra)        \
    ROW(transfer_hazard)       \
    ROW(transfer_rcu)          \
    COUNTED(dcss)              \
    ROW(stack)                 \
    ROW(broken_checksum)       \
    ROW(broken_structure)      \
    ROW(broken_history)        \
    ROW(broken_hang)           \
    ROW(broken_fault)          \
    ROW(broken_kcas_release)   \
    ROW(broken_reset)

#define DECLARE(name) extern const struct reusectl_workload name##_plain, name##_probed;
#define DECLARE_COUNTED(name) DECLARE(name) extern const struct reusectl_workload name##_counting;
BUILTINS(DECLARE, DECLARE_COUNTED)

#define PAIR(name) {&name##_plain, &name##_probed, NULL},
#define TRIO(name) {&name##_plain, &name##_probed, &name##_counting},
static const struct builtin builtins[] = {BUILTINS(PAIR, TRIO)};

const struct builtin *builtin_at(size_t index)
{
    return index < sizeof builtins / sizeof builtins[0] ? &builtins[index] : NULL;
}

static bool is_flavour(const char *wanted, const char *actual)
{
    return !wanted || wanted[0] == '\0' || !actual || strcasecmp(wanted, actual) == 0;
}

const struct builtin *builtin_find(const char *name, const char *descriptors, const char *nodes)
{
    const struct builtin *builtin;

    for (size_t index = 0; (builtin = builtin_at(index)) != NULL; index++) {
        const struct reusectl_workload *const workload = builtin->plain;

        if (strcasecmp(name, workload->name) == 0 &&
            is_flavour(descriptors, workload->descriptors) && is_flavour(nodes, workload->nodes))
            break;
    }
    return builtin;
}

const struct builtin *builtin_at_revision(const struct builtin *latest, uint64_t revision)
{
    const struct reusectl_workload *const wanted = latest->plain;

    for (const struct builtin *row = latest; row < builtins + sizeof builtins / sizeof *builtins;
         row++) {
        if (row->plain->revision == revision && strcasecmp(wanted->name, row->plain->name) == 0 &&
            is_flavour(wanted->descriptors, row->plain->descriptors) &&
            is_flavour(wanted->nodes, row->plain->nodes))
            return row;
    }
    return latest;
}
