/*
 * Turns C, C++ and Rust sources that have no annotations into a workload.
 *
 * Every source is compiled twice, side by side. The instrumented form is compiled with the thread
 * sanitizer's hooks, which make each memory access a call, and is linked without the sanitizer's
 * runtime, because the engine supplies those functions. The plain form is the code as it would be
 * shipped, for the schedules that measure speed. Both must behave alike, so the sources are not
 * told of the sanitizer: see <reusectl/instrumented.h>.
 *
 * The result is one file, the instrumented shared object, with two further sections:
 *
 *   .reusectl.plain   the plain shared object, whole
 *   .reusectl.build   lines of key=value: `name`, `id`, and one `unseen` for each warning
 *
 * The id is a hash of the compilers, the flags and the contents of every file that was read. It
 * must not depend on where those files are, or when they were compiled, since it is what ties a
 * witness or a stored trial to its code.
 *
 * Nothing here runs the user's code. What can be known without running it is checked in object/:
 * that there is something to test, that every symbol is defined, and that no atomic instruction
 * has escaped the hooks.
 */
#ifndef COMPILE_COMPILE_H
#define COMPILE_COMPILE_H

#include "record/problem.h"
#include "record/trial.h"

#include <stdio.h>

/* Where messages go. */
struct compile_log {
    FILE *diagnostics; /* the compilers' own */
    void (*notice)(const char *format, ...) __attribute__((format(printf, 1, 2)));
};

struct compile_request {
    const char *const *files; /* sources, objects and libraries */
    size_t file_count;
    const char *const *flags; /* they follow those of $CFLAGS and its like */
    size_t flag_count;
};

/* Both paths are absolute. */
struct cached_workload {
    char source[PATH_SIZE];
    char object[PATH_SIZE];
};

enum flag_set { FLAGS_FOR_C, FLAGS_FOR_CXX, FLAGS_FOR_LINKER, FLAGS_FOR_RUST, FLAG_SETS };

/* Whether the name ends like a C, C++ or Rust source. */
bool compile_is_source(const char *name);

/* Writes the workload to `out`, and gives notice of its warnings. */
bool compile_workload(const struct compile_request *request, FILE *out,
                      const struct compile_log *log, struct problem *problem);

/*
 * Finds the workload of one source in the user's cache, or builds it there. A file in the cache is
 * never rewritten, so any number of processes may build and use it at once.
 */
bool compile_cached(const char *source, struct cached_workload *found,
                    const struct compile_log *log, struct problem *problem);

/* Makes one workload of the two forms, where another build system has linked each. */
bool compile_join(const char *instrumented, const char *plain, FILE *out,
                  const struct compile_log *log, struct problem *problem);

/* Gives notice of the atomics that no hook sees in an instrumented object. True if it has any. */
bool compile_warn_of_unseen(const char *object, const char *name, const struct compile_log *log);

void compile_warn_of_no_atomics(const char *name, const struct compile_log *log);

/* Prints the flags with which another build system makes the instrumented form. */
bool compile_print_flags(FILE *out, enum flag_set set, struct problem *problem);

#endif
