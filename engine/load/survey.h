/* The child's side of an inspection: it loads an object, tries it briefly, and describes it. */
#ifndef ENGINE_LOAD_SURVEY_H
#define ENGINE_LOAD_SURVEY_H

#include "engine/workload_info.h"

struct survey {
    const struct workload_info *info; /* only its path and its stamp are known */
    uint32_t bits;
    uint32_t threads;
};

/*
 * Takes a struct survey, and fills in the shared result's info. That holds if the child reaches
 * PHASE_RUNNING, however it then ends. Its `build` is empty unless the object states one.
 */
void survey_run(const void *argument);

#endif
