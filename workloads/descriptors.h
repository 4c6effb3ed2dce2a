/*
 * Chooses the descriptors under a workload's algorithms. They are reused, and nothing is reclaimed,
 * unless the source file first defines
 *
 *   RECLAIMER                 as one of the headers in workloads/reclaim/, and
 *   REUSECTL_OWN_DESCRIPTORS  to have that reclaim the descriptors too.
 *
 * Each worker has its own copy of a pool's handle, and its slot is its index.
 */
#ifndef WORKLOADS_DESCRIPTORS_H
#define WORKLOADS_DESCRIPTORS_H

#include <reusectl/workload.h>

#include <stdio.h>

#ifndef RECLAIMER
#define RECLAIMER "workloads/reclaim/none.h"
#endif
#include RECLAIMER

static inline bool lies_within(const void *where, const void *start, size_t bytes)
{
    return (uintptr_t)where - (uintptr_t)start < bytes;
}

#ifdef REUSECTL_OWN_DESCRIPTORS
#include "workloads/descriptors_wasteful.h"
#else
#include "workloads/descriptors_reused.h"
#endif

#endif
