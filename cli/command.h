/*
 * A command, and its checked arguments. For example:
 *
 *     static const struct flag gently_flag = {.name = "gently", .help = "take more time"};
 *
 *     const struct command poke_command = {
 *         .name = "poke",
 *         .summary = "Poke each width once",
 *         .flags = (const struct flag_use[]){{.flag = &bits_flag, .fallback = "2..16"},
 *                                            {.flag = &gently_flag},
 *                                            {0}},
 *         .examples = (const struct example[]){{"--bits 8", "Poke one width"}, {0}},
 *         .run = poke,
 *     };
 */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "cli/args/flags.h"
#include "record/problem.h"

enum { EXIT_TRIAL_FAILED = 1, EXIT_INCONCLUSIVE = 2 };

enum format {
    FORMAT_TEXT = 1 << 0,
    FORMAT_JSON = 1 << 1,
    FORMAT_CSV = 1 << 2,
    FORMAT_SVG = 1 << 3,
    FORMAT_HTML = 1 << 4,
    FORMAT_JUNIT = 1 << 5,
};

struct arguments;

struct example {
    const char *arguments; /* what follows the command's name */
    const char *purpose;   /* a capital, and no full stop */
};

struct command {
    const char *name;
    const char *summary;     /* a capital, and no full stop; at most 66 characters */
    const char *description; /* plain sentences; "\n\n" between paragraphs */
    const char *operands;    /* as in "FILE..." or "[FILE]"; NULL if it takes none */
    size_t min_operands;
    size_t max_operands;
    bool passes_on;                 /* what follows -- is for another program, and is no operand */
    const struct flag_use *flags;   /* in the order of the help; ends with {0} */
    uint32_t formats;               /* what --format accepts: an OR of enum format */
    const struct example *examples; /* ends with {0} */
    /* Returns the exit status. Standard output is flushed and checked afterwards. */
    int (*run)(const struct arguments *arguments);
};

extern const struct command stress_command, report_command, soak_command, hunt_command,
    replay_command, census_command, bench_command, merge_command, build_command, list_command;

/* In the order given, without repeats. */
struct number_list {
    size_t count;
    const uint32_t *items;
};

struct name_list {
    size_t count;
    const char *const *items;
};

struct shard {
    uint32_t index;
    uint32_t count;
};

/*
 * A flag's value comes from the user, else from the preset, else from its fallback. With none of
 * them, or where the command does not take the flag, it is 0, NULL or empty. What is returned
 * lives as long as the arguments.
 */
bool flag_given(const struct arguments *arguments, const struct flag *flag); /* by the user */
bool flag_has_value(const struct arguments *arguments, const struct flag *flag);
uint64_t flag_number(const struct arguments *arguments, const struct flag *flag);
uint64_t flag_ns(const struct arguments *arguments, const struct flag *flag); /* saturates */
double flag_seconds(const struct arguments *arguments, const struct flag *flag);
/* As it was typed. */
const char *flag_text(const struct arguments *arguments, const struct flag *flag);
/* An index into the flag's choices. */
uint32_t flag_choice(const struct arguments *arguments, const struct flag *flag);
/* Numbers, or indexes into the flag's choices. */
struct number_list flag_list(const struct arguments *arguments, const struct flag *flag);
/* The same with bit n for each n, where all are below 64: widths, schedules. */
uint64_t flag_mask(const struct arguments *arguments, const struct flag *flag);
/* Names, or choices in their own spelling. */
struct name_list flag_names(const struct arguments *arguments, const struct flag *flag);
/* 0/1 where it has no value. */
struct shard flag_shard(const struct arguments *arguments, const struct flag *flag);

struct name_list operands(const struct arguments *arguments);
struct name_list passed_on(const struct arguments *arguments);
const struct command *command_of(const struct arguments *arguments);

/* --seed, or else one drawn for this process. With `announce`, a drawn one is printed. */
uint64_t root_seed(const struct arguments *arguments, bool announce);

/*
 * --db, else $REUSECTL_DB, else the user's data folder, which is made if `for_writing`. NULL with a
 * problem if there is no such folder.
 */
const char *database_path(const struct arguments *arguments, bool for_writing,
                          struct problem *problem);

/* Prints the problem on standard error, and returns its exit status. */
int complain(const struct problem *problem);
/* One line on standard error, after "reusectl: ". Control characters are spelled out. */
void notice(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
