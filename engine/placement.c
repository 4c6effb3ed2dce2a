#include "engine/placement.h"

#include <numa.h>
#include <numaif.h>
#include <stdio.h>
#include <stdlib.h>

/* libnuma calls these in place of its own, which print. Its prototypes lack const. */
void numa_error(char *where) /* NOLINT(readability-non-const-parameter) */
{
    (void)where;
}

void numa_warn(int num, char *fmt, ...) /* NOLINT(readability-non-const-parameter) */
{
    (void)num, (void)fmt;
}

/* numa_available() says yes where a container answers EPERM, so set the policy to what it is. */
bool numa_is_allowed(void)
{
    unsigned long nodes[1024 / (8 * sizeof(unsigned long))];
    int mode;

    return numa_available() >= 0 && get_mempolicy(&mode, nodes, 8 * sizeof nodes, NULL, 0) == 0 &&
           set_mempolicy(mode, nodes, 8 * sizeof nodes) == 0;
}

void numa_interleave(void)
{
    if (numa_is_allowed())
        numa_set_interleave_mask(numa_all_nodes_ptr);
}

static int32_t topology(int32_t cpu, const char *name, int32_t fallback)
{
    char path[96];
    char text[32];

    snprintf(path, sizeof path, "/sys/devices/system/cpu/cpu%d/topology/%s", cpu, name);
    return read_small_file(path, text, sizeof text) ? (int32_t)strtol(text, NULL, 10) : fallback;
}

static int compare_cpus(const void *left, const void *right)
{
    const struct cpu *const one = left;
    const struct cpu *const other = right;

    if (one->socket != other->socket)
        return one->socket - other->socket;
    if (one->sibling != other->sibling)
        return one->sibling - other->sibling;
    return one->node != other->node ? one->node - other->node : one->number - other->number;
}

void placement_order(struct placement *placement)
{
    for (struct cpu *cpu = placement->cpus; cpu < placement->cpus + placement->count; cpu++) {
        cpu->sibling = 0;
        for (const struct cpu *earlier = placement->cpus; earlier < cpu; earlier++)
            cpu->sibling += earlier->socket == cpu->socket && earlier->core == cpu->core;
    }
    qsort(placement->cpus, placement->count, sizeof placement->cpus[0], compare_cpus);
}

void placement_find(struct placement *placement)
{
    const bool knows_nodes = numa_is_allowed();
    struct cpu_mask allowed;

    placement->count = 0;
    if (!allowed_cpus(&allowed))
        return;
    for (int32_t number = 0; number < MAX_CPUS; number++) {
        if (CPU_ISSET_S((size_t)number, sizeof allowed, allowed.sets))
            placement->cpus[placement->count++] = (struct cpu){
                .number = number,
                .socket = topology(number, "physical_package_id", 0),
                .node = knows_nodes ? numa_node_of_cpu(number) : 0,
                .core = topology(number, "core_id", number),
            };
    }
    placement_order(placement);
}

void placement_pin(const struct placement *placement, uint32_t index, pthread_t thread)
{
    struct cpu_mask mask;

    if (placement->count == 0)
        return;
    CPU_ZERO_S(sizeof mask, mask.sets);
    CPU_SET_S((size_t)placement->cpus[index % placement->count].number, sizeof mask, mask.sets);
    pthread_setaffinity_np(thread, sizeof mask, mask.sets);
}
