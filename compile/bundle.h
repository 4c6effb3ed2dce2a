/* The two linked forms of a workload, and the one file that holds them: see compile.h. */
#ifndef COMPILE_BUNDLE_H
#define COMPILE_BUNDLE_H

#include "compile/compile.h"
#include "compile/toolchain.h"

struct bundle {
    const char *name;
    uint64_t id;
    struct path forms[FORMS]; /* each a shared object */

    /* What bundle_check() found. */
    struct words unseen; /* warnings */
    bool has_atomics;    /* that the hooks report */
};

/* False if the instrumented form would not load, or holds nothing to test. */
bool bundle_check(struct bundle *bundle, struct problem *problem);
/* The caller checks the stream for errors. */
bool bundle_write(const struct bundle *bundle, FILE *out, struct problem *problem);
void bundle_warn(const struct bundle *bundle, const struct compile_log *log);

#endif
