/* Finds the command, has argp parse its flags, and runs it. */
#include "cli/args/arguments.h"
#include "cli/args/describe.h"
#include "cli/args/help.h"
#include "cli/output.h"
#include "db/db.h"
#include "engine/interrupt.h"

#include <argp.h>
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <langinfo.h>
#include <locale.h>
#include <signal.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

const struct command *const commands[] = {
    &stress_command, &report_command, &soak_command,  &hunt_command,
    &replay_command, &census_command, &bench_command, &merge_command,
    &build_command,  &list_command,   NULL,
};

enum {
    KEY_HELP = 'h',
    KEY_VERSION = 'V',
    KEY_USAGE = 256,
    KEY_MANUAL,
    KEY_COMPLETE,
    KEY_FIRST_FLAG
};

static const struct argp_option common_options[] = {
    {.name = "help", .key = KEY_HELP, .doc = "show this help", .group = -3},
    {.name = "usage", .key = KEY_USAGE, .doc = "show a short usage message", .group = -2},
    {.name = "version", .key = KEY_VERSION, .doc = "show the version", .group = -1},
    /* For the build and the shell. The underscore keeps them clear of abbreviated flags. */
    {.name = "_manual", .key = KEY_MANUAL, .flags = OPTION_HIDDEN},
    {.name = "_complete", .key = KEY_COMPLETE, .arg = "PREVIOUS", .flags = OPTION_HIDDEN},
    {0},
};

/* A command as argp sees it. */
struct parser {
    struct argp argp;
    struct argp_option options[MAX_FLAGS + sizeof common_options / sizeof common_options[0]];
    struct phrase helps[MAX_FLAGS];
    struct phrase name;
    struct arguments arguments;
    struct problem problem;
    bool answered; /* --help or the like has done the job */
};

const struct command *command_find(const char *name)
{
    const struct command *const *command = commands;

    while (*command != NULL && strcasecmp((*command)->name, name) != 0)
        command++;
    return *command;
}

static bool answer(struct parser *parser, int key, const char *text)
{
    const struct command *const command = parser->arguments.command;

    switch (key) {
    case KEY_HELP:
        argp_help(&parser->argp, stdout, ARGP_HELP_SHORT_USAGE | ARGP_HELP_PRE_DOC | ARGP_HELP_LONG,
                  parser->name.text);
        help_epilogue(stdout, command);
        return true;
    case KEY_USAGE:
        argp_help(&parser->argp, stdout, ARGP_HELP_USAGE, parser->name.text);
        return true;
    case KEY_VERSION:
        puts(PACKAGE_STRING);
        return true;
    case KEY_MANUAL:
        help_manual(stdout, command);
        return true;
    case KEY_COMPLETE:
        help_completions(stdout, command, text);
        return true;
    default:
        return false;
    }
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is argp's */
static error_t take_option(int key, char *text, struct argp_state *state)
{
    struct parser *const parser = state->input;
    struct arguments *const arguments = &parser->arguments;

    if (key == ARGP_KEY_ARGS) {
        arguments->operands.count = (size_t)(state->argc - state->next);
        arguments->operands.items = (const char *const *)&state->argv[state->next];
        return 0;
    }
    for (size_t index = 0; arguments->command->flags[index].flag != NULL; index++) {
        if (parser->options[index].key == key)
            return arguments_give(arguments, index, text, &parser->problem) ? 0 : EINVAL;
    }
    parser->answered = parser->answered || answer(parser, key, text);
    return parser->answered && key < ARGP_KEY_END ? ECANCELED : ARGP_ERR_UNKNOWN;
}

static void parser_init(struct parser *parser, const struct command *command)
{
    const size_t count = command_flag_count(command);

    assert(count <= MAX_FLAGS);
    *parser = (struct parser){.arguments.command = command, .problem.status = EX_USAGE};
    phrase_add(&parser->name, "reusectl%s%s", command == &overview ? "" : " ", command->name);
    for (size_t index = 0; index < count; index++) {
        const struct flag_use *const use = &command->flags[index];
        const bool is_short = use->flag->name[1] == '\0';

        parser->helps[index] = use_help(command, use);
        parser->options[index] = (struct argp_option){
            .name = is_short ? NULL : use->flag->name,
            .key = is_short ? use->flag->name[0] : KEY_FIRST_FLAG + (int)index,
            .arg = use_argument(use),
            .doc = parser->helps[index].text,
            .group = (int)index + 1, /* else argp sorts them by name */
        };
    }
    memcpy(&parser->options[count], common_options, sizeof common_options);
    parser->argp = (struct argp){
        .options = parser->options,
        .parser = take_option,
        .args_doc = command->operands,
        .doc = command->description,
    };
}

/* Sets aside the words after --, and returns how many come before it. */
static int pass_on(struct arguments *arguments, int count, char **words)
{
    for (int index = 1; index < count; index++) {
        if (strcmp(words[index], "--") == 0) {
            arguments->passed_on.count = (size_t)(count - index - 1);
            arguments->passed_on.items = (const char *const *)&words[index + 1];
            return index;
        }
    }
    return count;
}

/* False if that was all there was to do, with the exit status. words[0] is overwritten. */
static bool parse(struct parser *parser, const struct command *command, int count, char **words,
                  int *status)
{
    /* The first operand of the program is the command, and what follows is that command's. */
    const unsigned order = command == &overview ? ARGP_IN_ORDER : 0;

    parser_init(parser, command);
    words[0] = parser->name.text;
    if (command->passes_on)
        count = pass_on(&parser->arguments, count, words);

    const error_t error =
        argp_parse(&parser->argp, count, words, ARGP_NO_HELP | ARGP_NO_EXIT | order, NULL, parser);

    if (error == 0)
        return true;
    if (error == ENOMEM)
        problem_set(&parser->problem, EX_OSERR, "out of memory");
    /* Without a message, argp has already said what was wrong. */
    if (parser->problem.message[0] != '\0')
        complain(&parser->problem);
    *status = parser->answered ? EX_OK : parser->problem.status;
    return false;
}

static int refuse_command(const char *name)
{
    struct phrase names = {""};

    for (const struct command *const *command = commands; *command != NULL; command++)
        phrase_add(&names, "%s%s", command == commands ? "" : ", ", (*command)->name);
    if (name == NULL)
        notice("name a command: %s; see 'reusectl --help'", names.text);
    else
        notice("'%s' is no command; there are %s", name, names.text);
    return EX_USAGE;
}

/* `reusectl help [COMMAND]` */
static int help(struct parser *parser, const char *name)
{
    const struct command *const command = name != NULL ? command_find(name) : &overview;

    if (command == NULL)
        return refuse_command(name);
    parser_init(parser, command);
    answer(parser, KEY_HELP, NULL);
    return EX_OK;
}

static int dispatch(int argc, char **argv)
{
    static struct parser parser;
    int status;

    if (!parse(&parser, &overview, argc, argv, &status))
        return status;

    const int count = (int)parser.arguments.operands.count;
    char **const words = argv + argc - count;

    if (count == 0)
        return refuse_command(NULL);
    if (strcasecmp(words[0], "help") == 0)
        return help(&parser, words[1]);

    const struct command *const command = command_find(words[0]);

    if (command == NULL)
        return refuse_command(words[0]);
    if (!parse(&parser, command, count, words, &status))
        return status;
    if (!arguments_finish(&parser.arguments, &parser.problem))
        return complain(&parser.problem);
    return command->run(&parser.arguments);
}

/* Else the database could be opened as descriptor 1, and results printed into it. */
static bool fill_closed_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDONLY) != descriptor)
            return false;
    }
    return true;
}

/*
 * Only whether the user has UTF-8 is taken from the locale. Numbers are written the same way
 * everywhere, and names must ignore letter case in the same way, which in Turkish they would not.
 */
static void adopt_character_set(void)
{
    setlocale(LC_CTYPE, "");
    if (strcmp(nl_langinfo(CODESET), "UTF-8") != 0 || setlocale(LC_CTYPE, "C.UTF-8") == NULL)
        setlocale(LC_CTYPE, "C");
}

int main(int argc, char **argv)
{
    struct output standard = {.stream = stdout};
    struct problem problem;

    if (argc < 1 || !fill_closed_descriptors())
        return EX_OSERR;
    adopt_character_set();
    /* A message is one write, so that those of several processes do not mix. */
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    /* A file-size limit is then an error that can be reported. */
    signal(SIGXFSZ, SIG_IGN);
    /* This changes nothing, except as process 1, which would otherwise ignore the signals. */
    interrupt_uninstall();
    db_set_cancel_check(interrupt_pending);

    const int status = dispatch(argc, argv);

    return output_close(&standard, &problem) ? status : complain(&problem);
}
