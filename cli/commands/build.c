#include "cli/output.h"
#include "compile/compile.h"

#include <unistd.h>

static const struct flag print_flags_flag = {
    .name = "print-flags",
    .type = FLAG_CHOICE,
    .argument = "TOOL",
    .choices = (const char *const[]){[FLAGS_FOR_C] = "c",
                                     [FLAGS_FOR_CXX] = "c++",
                                     [FLAGS_FOR_LINKER] = "link",
                                     [FLAGS_FOR_RUST] = "rust",
                                     [FLAG_SETS] = NULL},
    .help = "build nothing, and print the flags that CMake, Meson or Cargo must give that tool",
};

static const struct flag plain_flag = {
    .name = "plain",
    .type = FLAG_FILE,
    .help = "compile nothing, and add this plain form to an instrumented shared object",
};

static bool print_flags(const struct arguments *arguments, struct problem *problem)
{
    if (operands(arguments).count > 0 || passed_on(arguments).count > 0 ||
        flag_given(arguments, &output_flag) || flag_given(arguments, &plain_flag))
        return problem_set(problem, EX_USAGE, "--print-flags takes no files and no other flags");
    return compile_print_flags(stdout, (enum flag_set)flag_choice(arguments, &print_flags_flag),
                               problem);
}

static bool write_workload(const struct arguments *arguments, FILE *out, struct problem *problem)
{
    const struct name_list files = operands(arguments);
    const struct name_list flags = passed_on(arguments);
    const struct compile_request request = {files.items, files.count, flags.items, flags.count};
    const struct compile_log log = {.diagnostics = stderr, .notice = notice};
    const char *const plain = flag_text(arguments, &plain_flag);

    if (isatty(fileno(out)))
        return problem_set(problem, EX_USAGE, "--output: a shared object is not for a terminal");
    if (plain == NULL)
        return compile_workload(&request, out, &log, problem);
    if (files.count > 1 || flags.count > 0)
        return problem_set(
            problem, EX_USAGE,
            "--plain goes with one instrumented shared object, and no compiler flags");
    return compile_join(files.items[0], plain, out, &log, problem);
}

static bool build_files(const struct arguments *arguments, struct problem *problem)
{
    const char *const path = flag_text(arguments, &output_flag);
    struct output output;

    if (operands(arguments).count == 0)
        return problem_set(problem, EX_USAGE,
                           "build needs a C, C++ or Rust file; see 'reusectl build --help'");
    if (path == NULL)
        return problem_set(problem, EX_USAGE,
                           "build needs --output, the shared object to write, such as mine.so");
    if (compile_is_source(path))
        return problem_set(problem, EX_USAGE,
                           "--output names the shared object to write, and %s looks like a source",
                           path);
    if (!output_open_file(&output, arguments, &output_flag, path, problem))
        return false;
    if (write_workload(arguments, output.stream, problem))
        return output_close(&output, problem);
    output_discard(&output);
    return false;
}

static int build(const struct arguments *arguments)
{
    struct problem problem;
    const bool done = flag_given(arguments, &print_flags_flag) ? print_flags(arguments, &problem)
                                                               : build_files(arguments, &problem);

    return done ? EX_OK : complain(&problem);
}

const struct command build_command = {
    .name = "build",
    .summary = "Compile C, C++ or Rust that has no annotations into a workload",
    .description =
        "Compiles the files twice into one shared object: once with a hook at every memory "
        "access, where reusectl can pause a thread, and once plain, for timing. The files must "
        "define an adapter (see <reusectl/adapter.h>), a REUSECTL_WORKLOAD() or a main(). Objects "
        "and libraries may be among them. Whatever follows -- goes to the compiler.\n\n"
        "The compilers are $CC, $CXX and $RUSTC. Flags also come from $CPPFLAGS, $CFLAGS, "
        "$CXXFLAGS, $LDFLAGS, $LDLIBS and $RUSTFLAGS. For a single source you need not run this "
        "command: give the source to --workload.",
    .operands = "FILE... [-- COMPILER FLAGS]",
    .max_operands = SIZE_MAX,
    .passes_on = true,
    .flags =
        (const struct flag_use[]){
            {.flag = &output_flag, .help = "the shared object to write"},
            {.flag = &print_flags_flag},
            {.flag = &plain_flag},
            {0},
        },
    .examples =
        (const struct example[]){
            {"adapter.c queue.c --output queue.so", "Build a queue and its adapter"},
            {"ring.cpp --output ring.so -- -std=c++20 -Iinclude", "Pass flags to the compiler"},
            {"--print-flags c++", "See the flags for a CMake or Meson project"},
            {0},
        },
    .run = build,
};
