/* Stands in until engine/check supplies the adapters, which come first in the archive. */
#include "engine/check/adapter.h"

const struct reusectl_workload *adapter_find(void *handle, const struct shape **shape)
{
    (void)handle, (void)shape;
    return NULL;
}
