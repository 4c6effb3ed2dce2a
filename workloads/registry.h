/* The built-in workloads. */
#ifndef WORKLOADS_REGISTRY_H
#define WORKLOADS_REGISTRY_H

#include <stddef.h>
#include <stdint.h>

struct reusectl_workload;

/* One source, compiled without probe points and with them. */
struct builtin {
    const struct reusectl_workload *plain;
    const struct reusectl_workload *probed;
    const struct reusectl_workload *counting; /* with the tag checks only; NULL for most */
};

/* NULL past the last. Of several rows with one name, the first is the default flavour. */
const struct builtin *builtin_at(size_t index);

/*
 * Ignores letter case. A flavour that is NULL or empty matches any, and so does a row that has no
 * such flavour. NULL if there is no match.
 */
const struct builtin *builtin_find(const char *name, const char *descriptors, const char *nodes);

/* The row for that revision of the same workload and flavour, or `latest` if there is none. */
const struct builtin *builtin_at_revision(const struct builtin *latest, uint64_t revision);

#endif
