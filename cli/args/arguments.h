/* How the frame fills in a command's arguments. Commands see them through cli/command.h only. */
#ifndef CLI_ARGS_ARGUMENTS_H
#define CLI_ARGS_ARGUMENTS_H

#include "cli/args/values.h"
#include "cli/command.h"
#include "record/trial.h"

enum { MAX_FLAGS = 40, MAX_NAMES = 64 };

struct value {
    const char *text; /* NULL if the flag has no value */
    bool given;
    uint64_t number;
    double nanoseconds;
    struct shard shard;
    struct list list;
    size_t name_count;
    const char *names[MAX_NAMES];
    char name_text[PATH_SIZE];
};

struct arguments {
    const struct command *command;
    struct value values[MAX_FLAGS]; /* in the order of the command's flags */
    struct name_list operands;
    struct name_list passed_on;
};

/* Notes what the user gave for the command's index-th flag. A later value replaces it. */
bool arguments_give(struct arguments *arguments, size_t index, const char *text,
                    struct problem *problem);

/* Applies the preset and the fallbacks, and checks that nothing is missing or left over. */
bool arguments_finish(struct arguments *arguments, struct problem *problem);

#endif
