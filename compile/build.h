/* One build: from a recipe to the finished workload, in a temporary folder. */
#ifndef COMPILE_BUILD_H
#define COMPILE_BUILD_H

#include "compile/bundle.h"
#include "compile/jobs.h"
#include "compile/recipe.h"

struct build {
    const struct recipe *recipe;
    const struct compile_log *log;
    struct path folder;
    sigset_t saved_signals;

    struct words inputs;
    struct bundle bundle;
};

/* Makes the folder inside `parent`. No signal ends the process until build_close() removes it. */
bool build_open(struct build *build, const struct recipe *recipe, const char *parent,
                const struct compile_log *log, struct problem *problem);
/* Compiles, links and checks both forms. */
bool build_run(struct build *build, struct problem *problem);
void build_close(struct build *build);

#endif
