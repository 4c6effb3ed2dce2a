/* What to compile, with what: a request and the environment, sorted by who needs each word. */
#ifndef COMPILE_RECIPE_H
#define COMPILE_RECIPE_H

#include "compile/compile.h"
#include "compile/toolchain.h"

struct recipe {
    char name[NAME_SIZE];                 /* of the first source, without its extension */
    struct words sources;                 /* of C and C++; all paths are absolute */
    struct path crate;                    /* the root of the Rust crate, or empty */
    struct words prebuilt;                /* objects and libraries that were named as files */
    struct words flags[LANGUAGES];        /* the user's, for each compiler */
    struct words link_flags;              /* the user's, for linking C and C++ */
    struct words library_folders;         /* where the loader must look for shared libraries */
    struct words named_files;             /* all but sources that the above name: see inputs.h */
    struct compiler compilers[LANGUAGES]; /* only those that are needed */
    struct path headers;
};

/* Free the recipe whether or not this succeeds. */
bool recipe_make(struct recipe *recipe, const struct compile_request *request,
                 struct problem *problem);
void recipe_free(struct recipe *recipe);

/* A hash of the compilers and flags, but for the flags that only say where files are. */
uint64_t recipe_hash(const struct recipe *recipe);
/* A hash of all that decides which files a build will read, and what it makes of them. */
uint64_t recipe_key(const struct recipe *recipe);

#endif
