/* The files that a build read. Their contents decide its id, and whether it is still current. */
#ifndef COMPILE_INPUTS_H
#define COMPILE_INPUTS_H

#include "compile/words.h"

#include <time.h>

/* Adds the prerequisites of the first rule in a makefile that a compiler wrote. */
bool inputs_add_dependencies(struct words *inputs, const char *makefile, struct problem *problem);

/* Mixes in each file's contents, but not its name. A file that is gone differs from any other. */
uint64_t inputs_hash(uint64_t hash, const struct words *inputs);

bool inputs_changed_since(const struct words *inputs, struct timespec moment);

#endif
