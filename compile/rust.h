/* What is particular to Rust: one run of rustc compiles and links a whole crate. */
#ifndef COMPILE_RUST_H
#define COMPILE_RUST_H

#include "compile/jobs.h"
#include "compile/recipe.h"

struct crate {
    const struct recipe *recipe;
    char name[NAME_SIZE];
    struct path root; /* what rustc is given: the user's file, or for a program our copy of it */
};

/* It may write in `folder`. */
bool crate_prepare(struct crate *crate, const struct recipe *recipe, const char *folder,
                   struct problem *problem);

/* The job writes in `folder`, and the next two functions find its results there. */
void crate_describe_job(const struct crate *crate, enum form form, const char *folder,
                        const struct words *link_inputs, struct job *job);
struct path crate_object(const struct crate *crate, const char *folder);
bool crate_add_inputs(const struct crate *crate, const char *folder, struct words *inputs,
                      struct problem *problem);

#endif
