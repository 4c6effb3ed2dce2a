/* Why something could not be done. Lower layers fill one in; only the command line prints it. */
#ifndef RECORD_PROBLEM_H
#define RECORD_PROBLEM_H

#include <stdbool.h>
#include <sysexits.h>

struct problem {
    int status; /* the exit status, from <sysexits.h> */
    char message[1024];
};

/* Always returns false, so that a caller can write `return problem_set(...)`. */
bool problem_set(struct problem *problem, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
