/* Where results go. A file is left as it was until the results are whole. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/command.h"
#include "record/trial.h"
#include "report/write/page.h"

#include <stdio.h>

struct output {
    FILE *stream;
    enum format format;
    bool colour;      /* a terminal, and no NO_COLOR */
    bool unicode;     /* the locale is UTF-8 */
    uint32_t columns; /* of the terminal; 0 if it is none */

    char path[PATH_SIZE]; /* empty for standard output */
    bool spooled;         /* the stream is a nameless file, to be put in place on closing */
};

/*
 * Obeys --format and --output; the file's extension implies a format. Call it before the work
 * starts: it refuses a file that cannot be made, or that is the database or an input.
 */
bool output_open(struct output *output, const struct arguments *arguments, struct problem *problem);

/* The same for a further file that a flag names, such as --witness. "-" is standard output. */
bool output_open_file(struct output *output, const struct arguments *arguments,
                      const struct flag *flag, const char *path, struct problem *problem);

/* A page of text or HTML on it. */
struct page output_page(const struct output *output);

/* Puts the file in place. False, with EX_IOERR, if any write failed. */
bool output_close(struct output *output, struct problem *problem);

/* Leaves the file as it was. Does nothing to an output that is all zeros, or closed. */
void output_discard(struct output *output);

#endif
