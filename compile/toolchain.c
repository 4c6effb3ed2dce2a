#include "compile/toolchain.h"

#include "compile/compile.h"
#include "compile/jobs.h"
#include "record/hash.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The first releases with what the instrumented form needs. */
enum { LEAST_GCC = 11, LEAST_CLANG = 11, LEAST_RUSTC = 82 };
/* From this release on, rustc refuses to link a sanitized crate with the prebuilt library. */
enum { RUSTC_CHECKS_SANITIZER = 91 };

static const struct {
    const char *name;
    const char *variable;
    const char *usual[4];
    const char *question; /* the arguments that make it describe itself */
    const char *package;
    const char *extensions[7];
} languages[LANGUAGES] = {
    [LANGUAGE_C] = {"C", "CC", {"cc", "gcc", "clang"}, "-dM -E -x c /dev/null", "gcc", {".c"}},
    [LANGUAGE_CXX] = {"C++",
                      "CXX",
                      {"c++", "g++", "clang++"},
                      "-dM -E -x c++ /dev/null",
                      "g++",
                      {".cc", ".cpp", ".cxx", ".c++", ".C"}},
    [LANGUAGE_RUST] = {"Rust", "RUSTC", {"rustc"}, "-vV", "rustc-web", {".rs"}},
};

bool language_of(const char *name, enum language *language)
{
    for (*language = 0; *language < LANGUAGES; ++*language) {
        for (const char *const *each = languages[*language].extensions; *each; each++) {
            if (ends_with(name, *each))
                return true;
        }
    }
    return false;
}

bool compile_is_source(const char *name)
{
    enum language language;

    return language_of(name, &language);
}

/* The number that follows `label` in the text, or 0. */
static uint32_t number_after(const char *text, const char *label)
{
    const char *const found = strstr(text, label);

    return found ? (uint32_t)strtoul(found + strlen(label), NULL, 10) : 0;
}

static bool read_description(struct compiler *compiler, const char *text, struct problem *problem)
{
    const char *kind = "gcc ";
    uint32_t least = LEAST_GCC;

    compiler->identity = hash_bytes(HASH_START, text, strlen(text));
    compiler->is_clang = number_after(text, "#define __clang__ ") != 0;
    compiler->for_x86_64 = number_after(text, "#define __x86_64__ ") != 0;
    compiler->predates_cxx17 = number_after(text, "#define __cplusplus ") < 201703;
    compiler->version = number_after(text, "#define __GNUC__ ");
    if (compiler->language == LANGUAGE_RUST) {
        kind = "rustc 1.";
        least = LEAST_RUSTC;
        compiler->version = number_after(text, "release: 1.");
    } else if (compiler->is_clang) {
        kind = "clang ";
        least = LEAST_CLANG;
        compiler->version = number_after(text, "#define __clang_major__ ");
    }
    return compiler->version >= least ||
           problem_set(problem, EX_OSERR,
                       "the %s compiler '%s' cannot instrument code: it must be %s%" PRIu32
                       " or later; name another in $%s",
                       languages[compiler->language].name, compiler->command.items[0], kind, least,
                       languages[compiler->language].variable);
}

static bool judge_answer(struct compiler *compiler, const struct job *job, struct problem *problem)
{
    const char *const language = languages[compiler->language].name;
    const char *const output = job->output && job->output[0] ? job->output : "it says nothing";

    if (job->start_error != 0)
        return problem_set(problem, EX_OSERR,
                           "cannot run the %s compiler '%s': %s; install one (on Debian, the "
                           "package %s), or name it in $%s",
                           language, job->command.items[0], strerror(job->start_error),
                           languages[compiler->language].package,
                           languages[compiler->language].variable);
    if (!job->succeeded)
        return problem_set(problem, EX_OSERR, "the %s compiler '%s' does not work: %.*s", language,
                           job->command.items[0], (int)strcspn(output, "\n"), output);
    return read_description(compiler, output, problem);
}

/* Sets `absent` if there is no such program. */
static bool try_compiler(struct compiler *compiler, const char *command, bool *absent,
                         struct problem *problem)
{
    struct job job = {0};

    words_free(&compiler->command);
    /* A path may have blanks in it. */
    if (strchr(command, '/') && access(command, X_OK) == 0)
        words_add(&compiler->command, command);
    else
        words_split(&compiler->command, command);
    words_append(&job.command, &compiler->command);
    words_split(&job.command, languages[compiler->language].question);

    const bool ok = words_complete(&job.command, problem) && jobs_run(&job, 1, problem) &&
                    judge_answer(compiler, &job, problem);

    *absent = job.start_error == ENOENT;
    job_free(&job);
    return ok;
}

bool compiler_find(struct compiler *compiler, enum language language, struct problem *problem)
{
    const char *const named = getenv(languages[language].variable);
    const char *const *usual = languages[language].usual;
    struct problem other;
    bool absent;

    compiler->language = language;
    if (named && named[strspn(named, " \t")] != '\0')
        return try_compiler(compiler, named, &absent, problem);
    if (try_compiler(compiler, *usual, &absent, problem))
        return true;
    while (absent && *++usual) {
        if (try_compiler(compiler, *usual, &absent, &other))
            return true;
        if (!absent)
            *problem = other;
    }
    return false;
}

void compiler_add_defaults(const struct compiler *compiler, struct words *command)
{
    if (compiler->language == LANGUAGE_RUST) {
        /* A panic in any thread is then a fault, as a failed assert() is. */
        words_split(command, "-Copt-level=2 -Cdebuginfo=2 -Ccodegen-units=1 -Cpanic=abort");
        return;
    }
    words_split(command, "-O2 -g -pthread");
    if (compiler->for_x86_64)
        words_add(command, "-mcx16");
    if (compiler->language == LANGUAGE_CXX && compiler->predates_cxx17)
        words_add(command, "-std=gnu++17");
}

static void add_rust_form(const struct compiler *rustc, enum form form, struct words *command)
{
    words_add(command, "-Clink-arg=-Wl,-Bsymbolic");
    if (form == FORM_PLAIN)
        return;
    words_split(command, "-Zsanitizer=thread -Cforce-frame-pointers=yes "
                         "-Cllvm-args=-tsan-instrument-func-entry-exit=0 "
                         "-Cllvm-args=-tsan-distinguish-volatile=1 "
                         "-Cllvm-args=-tsan-instrument-read-before-write=1");
    if (rustc->version >= RUSTC_CHECKS_SANITIZER)
        words_split(command, "-Zexternal-clangrt -Cunsafe-allow-abi-mismatch=sanitizer");
}

void compiler_add_form(const struct compiler *compiler, enum form form, struct words *command)
{
    if (compiler->language == LANGUAGE_RUST) {
        add_rust_form(compiler, form, command);
        return;
    }
    /* With link-time optimization, gcc would add the hooks only when it links. */
    words_split(command, "-fPIC -fno-semantic-interposition -fno-lto -fno-sanitize=all");
    /* A unique symbol would be shared with any other object that is loaded. */
    if (!compiler->is_clang && compiler->language == LANGUAGE_CXX)
        words_add(command, "-fno-gnu-unique");
    if (form == FORM_PLAIN) {
        words_add(command, "-DREUSECTL_PLAIN");
        return;
    }
    /* A step is known by its return address, which a tail call would lose. */
    words_split(command, "-fsanitize=thread -fno-optimize-sibling-calls -fno-omit-frame-pointer "
                         "-fno-plt -U_FORTIFY_SOURCE -DREUSECTL_INSTRUMENTED "
                         "-include reusectl/instrumented.h");
    if (compiler->is_clang)
        words_split(command, "-mllvm -tsan-instrument-func-entry-exit=0 "
                             "-mllvm -tsan-distinguish-volatile=1 "
                             "-mllvm -tsan-instrument-read-before-write=1");
    else /* It warns that its own runtime ignores fences. Ours does not. */
        words_split(command, "--param=tsan-instrument-func-entry-exit=0 "
                             "--param=tsan-distinguish-volatile=1 -Wno-tsan");
}

void linker_add_flags(struct words *command)
{
    /* -Bsymbolic keeps the object's own main() or operator new from being replaced by ours. */
    words_split(command, "-pthread -fno-sanitize=all -Wl,-Bsymbolic -Wl,--as-needed");
}

static bool has_headers(struct path *folder, struct path candidate)
{
    return file_is_regular(path_format("%s/reusectl/instrumented.h", candidate.text).text) &&
           realpath(candidate.text, folder->text);
}

/* Where the headers are if the whole installation has moved, so that the program is in `here`. */
static struct path moved_headers(const char *here)
{
    const char *const programs = PROGRAM_FOLDER "/";
    const char *const headers = HEADER_FOLDER "/";
    struct path path = path_format("%s", here);
    size_t shared = 0;

    for (size_t index = 0; programs[index] && programs[index] == headers[index]; index++) {
        if (programs[index] == '/')
            shared = index + 1;
    }
    for (const char *next = programs + shared; (next = strchr(next, '/')); next++)
        path = path_format("%s/..", path.text);
    return path_format("%s/%s", path.text, headers + shared);
}

/* Where they are if the program has not been installed, and `here` is where it was built. */
static struct path source_headers(const char *here)
{
    if (!file_is_regular(path_format("%s/config.status", here).text))
        return (struct path){""};
    if (starts_with(SOURCE_FOLDER, "/"))
        return path_format("%s/include", SOURCE_FOLDER);
    return path_format("%s/%s/include", here, SOURCE_FOLDER);
}

bool headers_find(struct path *folder, struct problem *problem)
{
    const char *const named = getenv("REUSECTL_INCLUDE");
    struct path program;

    if (named && named[0])
        return has_headers(folder, path_format("%s", named)) ||
               problem_set(problem, EX_NOINPUT,
                           "$REUSECTL_INCLUDE is %s, which does not hold reusectl's headers in a "
                           "folder reusectl/",
                           named);
    if (realpath("/proc/self/exe", program.text)) {
        const struct path here = path_folder(program.text);

        if (has_headers(folder, source_headers(here.text)) ||
            has_headers(folder, moved_headers(here.text)))
            return true;
    }
    return has_headers(folder, path_format("%s", HEADER_FOLDER)) ||
           problem_set(problem, EX_NOINPUT,
                       "cannot find reusectl's headers, which belong in %s/reusectl; set "
                       "$REUSECTL_INCLUDE to the folder that holds reusectl/",
                       HEADER_FOLDER);
}

static bool add_compiler_flags(struct words *flags, enum language language, struct problem *problem)
{
    struct compiler compiler = {0};
    struct path headers;
    const bool ok = compiler_find(&compiler, language, problem) &&
                    (language == LANGUAGE_RUST || headers_find(&headers, problem));

    if (ok && language == LANGUAGE_RUST) {
        words_split(flags, "-Cdebuginfo=2 -Cstrip=none -Cpanic=abort");
    } else if (ok) {
        words_split(flags, compiler.for_x86_64 ? "-g -pthread -mcx16" : "-g -pthread");
        words_format(flags, "-I%s", headers.text);
    }
    if (ok)
        compiler_add_form(&compiler, FORM_INSTRUMENTED, flags);
    words_free(&compiler.command);
    return ok;
}

bool compile_print_flags(FILE *out, enum flag_set set, struct problem *problem)
{
    static const enum language language[FLAG_SETS] = {[FLAGS_FOR_C] = LANGUAGE_C,
                                                      [FLAGS_FOR_CXX] = LANGUAGE_CXX,
                                                      [FLAGS_FOR_RUST] = LANGUAGE_RUST};
    struct words flags = {0};
    bool ok = true;

    if (set == FLAGS_FOR_LINKER)
        linker_add_flags(&flags);
    else
        ok = add_compiler_flags(&flags, language[set], problem);
    ok = ok && words_complete(&flags, problem);
    if (ok)
        words_print(out, &flags);
    words_free(&flags);
    return ok;
}
