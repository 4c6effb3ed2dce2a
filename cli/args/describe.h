/* What the rows of flags say, in words: for errors, --help, the man pages and completion. */
#ifndef CLI_ARGS_DESCRIBE_H
#define CLI_ARGS_DESCRIBE_H

#include "cli/command.h"
#include "report/write/phrase.h"

/* What goes before the index-th of `count` alternatives: nothing, a comma or "or". */
const char *alternative_separator(size_t index, size_t count);

size_t command_flag_count(const struct command *command);

/* The flag's type, once `one` and `many` have had their say. */
enum flag_type use_type(const struct flag_use *use);
/* NULL if there is none. */
const char *use_fallback(const struct flag_use *use);
/* A command need not write every format. */
bool offers_choice(const struct command *command, const struct flag *flag, uint32_t choice);

/* "--bits", "-k" */
struct phrase flag_spelling(const struct flag *flag);
/* "LIST"; NULL for a switch. */
const char *use_argument(const struct flag_use *use);
/* "a number from 1 to 64" */
struct phrase use_accepts(const struct command *command, const struct flag_use *use);
/* The help, with the bounds and the default. */
struct phrase use_help(const struct command *command, const struct flag_use *use);
/* How to write the kinds of value that the command takes; empty if none needs it. */
struct phrase command_notation(const struct command *command);

#endif
