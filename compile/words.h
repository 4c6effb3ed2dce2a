/* A growing list of strings: a command line, or the names of files. */
#ifndef COMPILE_WORDS_H
#define COMPILE_WORDS_H

#include "record/problem.h"

#include <stdint.h>
#include <stdio.h>

/* All zeros is an empty list. It owns its strings. */
struct words {
    char **items; /* ends with NULL, unless it is NULL */
    size_t count;
    bool incomplete; /* memory ran out; see words_complete() */
};

void words_add(struct words *words, const char *word);
void words_format(struct words *words, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void words_append(struct words *words, const struct words *more);
/* Splits at blanks, obeying quotes and backslashes as a shell does. NULL adds nothing. */
void words_split(struct words *words, const char *text);
void words_free(struct words *words);

/* Adding never fails, so that a command line reads as one. Ask this before relying on the list. */
bool words_complete(const struct words *words, struct problem *problem);

bool words_contain(const struct words *words, const char *word);
bool words_contain_prefix(const struct words *words, const char *prefix);
uint64_t words_hash(uint64_t hash, const struct words *words);
/* One line, quoted for a shell. */
void words_print(FILE *out, const struct words *words);

bool starts_with(const char *text, const char *prefix);
bool ends_with(const char *text, const char *suffix);

#endif
