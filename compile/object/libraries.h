/* The shared libraries that would come in with an object, as the dynamic loader lists them. */
#ifndef COMPILE_OBJECT_LIBRARIES_H
#define COMPILE_OBJECT_LIBRARIES_H

#include "compile/words.h"

struct libraries {
    struct words paths;     /* without the runtimes of C and C++, for which the engine stands in */
    struct words missing;   /* libraries that were not found */
    struct words undefined; /* symbols that neither they nor the engine define */
};

/* As ldd does, it runs no constructor. Where the loader cannot be asked, the lists stay empty. */
bool libraries_list(struct libraries *libraries, const char *object, struct problem *problem);
/* False if the object, which the problem calls `name`, would not load. */
bool libraries_check(const struct libraries *libraries, const char *name, struct problem *problem);
void libraries_free(struct libraries *libraries);

#endif
