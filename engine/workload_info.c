#include "engine/workload_info.h"

#include <reusectl/workload.h>

#include <inttypes.h>
#include <stdio.h>

enum { DEFAULT_SIZE = 1024 };

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static uint64_t within(uint64_t value, uint64_t fallback, uint64_t least, uint64_t most)
{
    if (value == 0)
        value = fallback;
    if (value > most)
        value = most;
    return value < least ? least : value;
}

void workload_info_from_builds(struct workload_info *info, const struct reusectl_workload *plain,
                               const struct reusectl_workload *probed)
{
    const bool has_width = !(probed->traits & REUSECTL_NO_WIDTH);

    *info = (struct workload_info){
        .uses_k = probed->traits & REUSECTL_USES_K,
        .uses_updates = probed->traits & REUSECTL_USES_UPDATES,
        .has_width = has_width,
        .has_tags = has_width && probed->step != 0,
        .has_probes = true,
        .can_simulate = !(probed->traits & REUSECTL_REAL_THREADS_ONLY),
        .can_skip_ahead = probed->skip_ahead != NULL,
        .step = probed->step ? probed->step : 1,
        .min_size = within(probed->min_size, 1, 1, MAX_SIZE),
        .bytes_per_element = within(probed->bytes_per_element, 0, 0, UINT32_MAX),
        .plain = plain,
        .probed = probed,
    };
    info->max_size = within(probed->max_size, MAX_SIZE, info->min_size, MAX_SIZE);
    info->default_size = within(probed->default_size, DEFAULT_SIZE, info->min_size, info->max_size);
    snprintf(info->name, sizeof info->name, "%s", probed->name);
    snprintf(info->summary, sizeof info->summary, "%s", or_empty(probed->summary));
    snprintf(info->build, sizeof info->build, "%" PRIu32, probed->revision);
    snprintf(info->descriptors, sizeof info->descriptors, "%s", or_empty(probed->descriptors));
    snprintf(info->nodes, sizeof info->nodes, "%s", or_empty(probed->nodes));
}
