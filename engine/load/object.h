/* A user's shared object, in a child. */
#ifndef ENGINE_LOAD_OBJECT_H
#define ENGINE_LOAD_OBJECT_H

#include "engine/workload_info.h"

/* Changes when the file is rebuilt. 0 if it is gone. */
uint64_t object_stamp(const char *path);

/* Fields that the object was built too early to have are zero. Any trouble ends the child. */
const struct reusectl_workload *object_load(const struct workload_info *info);

#endif
