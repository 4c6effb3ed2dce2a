/* Checks that an object exports something to test: an adapter, a workload or a main(). */
#ifndef COMPILE_OBJECT_ENTRY_POINTS_H
#define COMPILE_OBJECT_ENTRY_POINTS_H

#include "engine/load/elf_file.h"
#include "record/problem.h"

/* The problem names the functions that are missing, and calls the workload `name`. */
bool entry_points_check(const struct elf_file *file, const char *name, struct problem *problem);

#endif
