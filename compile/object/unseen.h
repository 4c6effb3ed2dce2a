/*
 * Finds the atomics that no hook sees.
 *
 * In the instrumented form the compiler has replaced every atomic operation that it knows of by a
 * call. So an atomic instruction that is still there came from inline assembly or from code that
 * was compiled beforehand, and the engine can neither pause a thread at it nor see what it does.
 * The standard libraries of C, C++ and Rust are passed over: the engine stands in for what matters
 * in them, and a user could do nothing about the rest.
 */
#ifndef COMPILE_OBJECT_UNSEEN_H
#define COMPILE_OBJECT_UNSEEN_H

#include "compile/object/libraries.h"
#include "engine/load/elf_file.h"

/* Adds warnings of one line each, which read on from the name of the workload. */
void unseen_find(struct words *warnings, const struct elf_file *file,
                 const struct libraries *libraries);

#endif
