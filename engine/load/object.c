#include "engine/load/object.h"

#include "engine/child/verdict.h"
#include "record/hash.h"

#include <reusectl/workload.h>

#include <dlfcn.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

uint64_t object_stamp(const char *path)
{
    struct stat status;

    if (stat(path, &status) != 0)
        return 0;

    const uint64_t parts[] = {status.st_ino, (uint64_t)status.st_size,
                              (uint64_t)status.st_mtim.tv_sec, (uint64_t)status.st_mtim.tv_nsec};
    uint64_t stamp = HASH_START;

    for (size_t index = 0; index < sizeof parts / sizeof *parts; index++)
        stamp = hash_number(stamp, (uint64_t)parts[index]);
    return stamp;
}

const struct reusectl_workload *object_load(const struct workload_info *info)
{
    static struct reusectl_workload workload;
    void *const object = dlopen(info->path, RTLD_NOW | RTLD_LOCAL);

    if (object_stamp(info->path) != info->file_stamp)
        verdict_give(OUTCOME_ERROR, "the shared object has changed since this run began");
    if (!object)
        verdict_give(OUTCOME_ERROR, "%s", dlerror());

    const struct reusectl_workload *const found = dlsym(object, "reusectl_workload");

    if (!found)
        verdict_give(OUTCOME_ERROR, "it has no symbol reusectl_workload; define one with "
                                    "REUSECTL_WORKLOAD() from <reusectl/workload.h>");
    if (found->interface_version != REUSECTL_INTERFACE_VERSION)
        verdict_give(OUTCOME_ERROR,
                     "it is built for interface version %" PRIu32 ", and this reusectl has version "
                     "%d; its reusectl_workload must start with REUSECTL_HEADER",
                     found->interface_version, REUSECTL_INTERFACE_VERSION);
    memcpy(&workload, found,
           found->struct_size < sizeof workload ? found->struct_size : sizeof workload);
    if (!workload.name || !workload.name[0] || !workload.setup || !workload.operate ||
        !workload.check)
        verdict_give(OUTCOME_ERROR,
                     "its reusectl_workload lacks one of name, setup, operate and check");
    return &workload;
}
