#include "engine/request.h"

#include <reusectl/workload.h>

enum { LARGER_SIZE_ODDS = 8 };

uint64_t trial_seed(uint64_t root, uint32_t bits, uint64_t index)
{
    uint64_t state = root;

    state = reusectl_random(&state) + bits;
    state = reusectl_random(&state) + index;
    return reusectl_random(&state);
}

uint64_t trial_size(const struct trial_request *request)
{
    const struct workload_info *const info = request->info;
    const uint32_t k = request->experiment->k;
    uint64_t random = ~request->seed;

    if (request->experiment->size != 0)
        return request->experiment->size;

    /*
     * A stale tag does harm where it meets its old word again, so tiny sizes reach furthest. The
     * rest are about log-uniform up to 4096. Integers only: every machine draws alike.
     */
    uint64_t span = 2;

    if (reusectl_below(&random, LARGER_SIZE_ODDS) == 0)
        span <<= 1 + reusectl_below(&random, 11);

    const uint64_t least = k > info->min_size ? k : info->min_size;
    const uint64_t size = least + reusectl_below(&random, span);

    return size < info->max_size ? size : info->max_size;
}
