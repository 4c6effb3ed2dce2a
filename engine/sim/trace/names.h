/* Names for tags, words and values that are the same on every run. The workload's come first. */
#ifndef ENGINE_SIM_TRACE_NAMES_H
#define ENGINE_SIM_TRACE_NAMES_H

#include "record/trial.h"

#include <stddef.h>

struct name {
    char text[2 * NAME_SIZE];
};

struct name name_tag(uint64_t tag);
struct name name_place(const volatile void *where);
struct name name_value(const volatile void *where, uint64_t value);

/* For a workload without annotations: a variable, or a heap block by its allocation. */
struct name name_word(const volatile void *where, size_t bytes);

#endif
