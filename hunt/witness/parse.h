/* The grammar of a witness, once its text has been freed from whatever surrounded it. */
#ifndef HUNT_WITNESS_PARSE_H
#define HUNT_WITNESS_PARSE_H

#include "hunt/witness/witness.h"

struct parse_result {
    const char *wanted; /* the first thing that was not there; NULL if nothing was missing */
    size_t length;      /* of the text before that, or else before the "end" line */
    uint64_t checksum;  /* from the "end" line */
};

/*
 * `words` begins with a witness's first line, and has one space after each word. A mailer may have
 * moved the line breaks, so the parser puts them back where the writer had them.
 */
struct parse_result parse_words(struct witness *witness, char *words);

#endif
