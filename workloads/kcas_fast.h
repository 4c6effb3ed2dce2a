/* Makes the k-CAS workloads take the fast path. Include it before them. */
#ifndef WORKLOADS_KCAS_FAST_H
#define WORKLOADS_KCAS_FAST_H

#define KCAS_SWAPPER reusectl_kcas_fast
#define KCAS_FLAVOUR "fast"

#include <reusectl/workload.h>

#include <reusectl/kcas_fast.h>

#endif
