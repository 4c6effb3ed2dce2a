/* A user's shared object, in a child. */
#ifndef ENGINE_OBJECT_H
#define ENGINE_OBJECT_H

#include "engine/subject.h"

/* Fields that the object was built too early to have are zero. Any trouble ends the child. */
const struct reusectl_workload *object_load(const struct subject *subject);

#endif
