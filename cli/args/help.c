#include "cli/args/help.h"

#include "cli/args/describe.h"
#include "engine/workload_info.h"
#include "workloads/registry.h"

#include <ctype.h>
#include <string.h>

struct entry {
    const char *term;
    const char *meaning;
};

static const struct entry exit_statuses[] = {
    {"0", "done, and no trial failed"},
    {"1", "a trial failed (report exits 0 whatever the counts)"},
    {"2", "inconclusive: a hunt could not confirm a failure, or --strict was not met"},
    {"64", "wrong usage"},
    {"65", "an input file or database is malformed or too new, or a source does not compile"},
    {"66", "an input file or database is missing"},
    {"71", "the system refused a resource, or a compiler is missing"},
    {"73", "a file cannot be created"},
    {"74", "an I/O error"},
    {"75", "the database stayed locked; try later"},
    {0},
};

static const struct entry variables[] = {
    {"REUSECTL_DB", "the database, where --db is absent"},
    {"XDG_DATA_HOME", "else it is reusectl/trials.db here (~/.local/share)"},
    {"CC, CXX, RUSTC", "the compilers for a workload's sources"},
    {"CPPFLAGS, CFLAGS, CXXFLAGS, LDFLAGS, LDLIBS, RUSTFLAGS", "further flags for them"},
    {"XDG_CACHE_HOME", "a source given to --workload is built in reusectl/ here (~/.cache)"},
    {"REUSECTL_INCLUDE", "the folder that holds reusectl's headers, if they have been moved"},
    {"NO_COLOR", "turns colour off"},
    {0},
};

const struct command overview = {
    .name = "",
    .summary = "Find out how many bits a sequence number needs, and what breaks when it wraps",
    .description =
        "Lock-free code that reuses memory tells old from new by a sequence number, which wraps. "
        "A thread that is paused for a whole wrap then mistakes new for old: the ABA problem. "
        "reusectl finds such failures in unmodified C, C++ and Rust, explains them step by step, "
        "and estimates how rare they are at the width that you ship.",
    .operands = "COMMAND [ARGUMENT...]",
    .flags = (const struct flag_use[]){{0}},
    .examples =
        (const struct example[]){
            {"hunt --workload adapter.cpp --witness stack.witness",
             "Find an interleaving of threads that breaks your structure"},
            {"replay stack.witness", "See what went wrong, step by step"},
            {"stress --bits 2..16", "Measure how often the built-in tree fails at each width"},
            {"report", "Fit a curve, and estimate the time to failure"},
            {0},
        },
};

/* "reusectl stress --bits 12" */
static struct phrase invocation(const struct command *command, const char *arguments)
{
    struct phrase phrase = {"reusectl"};

    if (command != &overview)
        phrase_add(&phrase, " %s", command->name);
    if (arguments[0] != '\0')
        phrase_add(&phrase, " %s", arguments);
    return phrase;
}

/* A sentence a line. */
static void put_sentences(FILE *out, const char *text)
{
    for (; *text != '\0'; text++)
        fputc(text[0] == ' ' && text[-1] == '.' ? '\n' : text[0], out);
    fputc('\n', out);
}

void help_epilogue(FILE *out, const struct command *command)
{
    const struct phrase notation = command_notation(command);

    if (notation.text[0] != '\0') {
        fputc('\n', out);
        put_sentences(out, notation.text);
    }
    if (command == &overview) {
        fputs("\nCommands:\n", out);
        for (const struct command *const *each = commands; *each != NULL; each++)
            fprintf(out, "  %-8s %s\n", (*each)->name, (*each)->summary);
    }
    fputs("\nExamples:\n", out);
    for (const struct example *example = command->examples; example->purpose != NULL; example++)
        fprintf(out, "  # %s\n  %s\n", example->purpose,
                invocation(command, example->arguments).text);
    if (command == &overview)
        fputs("\n'reusectl COMMAND --help' shows a command's flags.\n", out);
}

/* Writes a line of text after an optional request, such as ".B ". */
static void put_roff(FILE *out, const char *request, const char *text)
{
    static const char *const escapes[128] = {
        ['\\'] = "\\e",  ['-'] = "\\-",   ['\''] = "\\(aq", ['"'] = "\\(dq",
        ['^'] = "\\(ha", ['~'] = "\\(ti", ['`'] = "\\(ga",
    };
    bool at_start = true;

    fputs(request, out);
    for (; *text != '\0'; text++) {
        const unsigned char character = (unsigned char)*text;

        if (at_start && character == '\n')
            fputs(".PP", out);
        if (at_start && character == '.')
            fputs("\\&", out);
        if (character < 128 && escapes[character] != NULL)
            fputs(escapes[character], out);
        else
            fputc(character, out);
        at_start = character == '\n';
    }
    fputc('\n', out);
}

static void put_entry(FILE *out, const char *term, const char *meaning)
{
    put_roff(out, ".TP\n.B ", term);
    put_roff(out, "", meaning);
}

static void put_section(FILE *out, const char *title, const struct entry *entries)
{
    put_roff(out, ".SH ", title);
    for (; entries->term != NULL; entries++)
        put_entry(out, entries->term, entries->meaning);
}

static void put_heading(FILE *out, const struct command *command)
{
    struct phrase name = {"reusectl"};
    struct phrase title;

    if (command != &overview)
        phrase_add(&name, "-%s", command->name);
    title = name;
    for (char *letter = title.text; *letter != '\0'; letter++)
        *letter = (char)toupper((unsigned char)*letter);
    fprintf(out, ".TH %s 1 \"\" \"%s\" \"User Commands\"\n.nh\n.ad l\n", title.text,
            PACKAGE_STRING);
    phrase_add(&name, " - %c%s", tolower((unsigned char)command->summary[0]), command->summary + 1);
    put_roff(out, ".SH NAME\n", name.text);
    put_roff(out, ".SH SYNOPSIS\n.B ", invocation(command, "").text);
    fputs(".RI [ OPTION ...]\n", out);
    if (command->operands != NULL)
        put_roff(out, ".I ", command->operands);
}

static void put_options(FILE *out, const struct command *command)
{
    const struct phrase notation = command_notation(command);

    fputs(".SH OPTIONS\n", out);
    for (const struct flag_use *use = command->flags; use->flag != NULL; use++) {
        struct phrase term = flag_spelling(use->flag);

        if (use_argument(use) != NULL)
            phrase_add(&term, " %s", use_argument(use));
        put_entry(out, term.text, use_help(command, use).text);
    }
    put_entry(out, "-h, --help", "show the help");
    put_entry(out, "--usage", "show a short usage message");
    put_entry(out, "-V, --version", "show the version");
    if (notation.text[0] != '\0')
        put_roff(out, ".PP\n", notation.text);
}

void help_manual(FILE *out, const struct command *command)
{
    put_heading(out, command);
    put_roff(out, ".SH DESCRIPTION\n", command->description);
    if (command == &overview) {
        fputs(".SH COMMANDS\n", out);
        for (const struct command *const *each = commands; *each != NULL; each++)
            put_entry(out, (*each)->name, (*each)->summary);
    }
    put_options(out, command);
    put_section(out, "EXIT STATUS", exit_statuses);
    put_section(out, "ENVIRONMENT", variables);
    fputs(".SH EXAMPLES\n", out);
    for (const struct example *example = command->examples; example->purpose != NULL; example++)
        put_entry(out, invocation(command, example->arguments).text, example->purpose);
    fputs(".SH SEE ALSO\n", out);
    for (const struct command *const *each = commands; command == &overview && *each != NULL;
         each++)
        fprintf(out, ".BR reusectl\\-%s (1)%s\n", (*each)->name, each[1] != NULL ? "," : "");
    if (command != &overview)
        fputs(".BR reusectl (1)\n", out);
    put_roff(out, ".PP\nThe manual is in\n.I ", DOCUMENTATION_FOLDER);
}

static void complete_value(FILE *out, const struct command *command, const struct flag *flag)
{
    const struct builtin *builtin;

    for (uint32_t choice = 0; flag->choices != NULL && flag->choices[choice] != NULL; choice++) {
        if (offers_choice(command, flag, choice))
            fprintf(out, "%s\n", flag->choices[choice]);
    }
    for (size_t index = 0; flag == &workload_flag && (builtin = builtin_at(index)) != NULL;
         index++) {
        struct workload_info info;

        workload_info_from_builds(&info, builtin->plain, builtin->probed);
        if (builtin_find(info.name, NULL, NULL) == builtin)
            fprintf(out, "%s\n", info.name);
    }
    if (flag->type == FLAG_FILE)
        fputs(":files\n", out);
    if (flag == &workload_flag)
        fputs(":objects\n", out);
}

void help_completions(FILE *out, const struct command *command, const char *previous)
{
    for (const struct flag_use *use = command->flags; use->flag != NULL; use++) {
        if (use->flag->type != FLAG_SWITCH &&
            strcmp(flag_spelling(use->flag).text, previous) == 0) {
            complete_value(out, command, use->flag);
            return;
        }
    }
    for (const struct command *const *each = commands; command == &overview && *each != NULL;
         each++)
        fprintf(out, "%s\n", (*each)->name);
    for (const struct flag_use *use = command->flags; use->flag != NULL; use++)
        fprintf(out, "%s\n", flag_spelling(use->flag).text);
    fputs("--help\n--version\n", out);
    if (command->max_operands > 0)
        fputs(":files\n", out);
}
