/* The help, the man pages and the shell's completions, all from the commands' own rows. */
#ifndef CLI_ARGS_HELP_H
#define CLI_ARGS_HELP_H

#include "cli/command.h"

#include <stdio.h>

/* Ends with NULL. */
extern const struct command *const commands[];

/* NULL if there is none. */
const struct command *command_find(const char *name);

/* The program as a whole, in the form of a command. Its examples start with a command's name. */
extern const struct command overview;

/* What follows argp's list of options. */
void help_epilogue(FILE *out, const struct command *command);

/* A page in roff, for a command or the overview. */
void help_manual(FILE *out, const struct command *command);

/*
 * What may come after `previous` in that command, a word a line. ":files" stands for the names of
 * files, and ":objects" for those of shared objects.
 */
void help_completions(FILE *out, const struct command *command, const char *previous);

#endif
