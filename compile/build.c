#include "compile/build.h"

#include "compile/inputs.h"
#include "compile/object/elf_file.h"
#include "compile/object/entry_points.h"
#include "compile/object/libraries.h"
#include "compile/object/unseen.h"
#include "compile/rust.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BUILD_SECTION ".reusectl.build"
#define PLAIN_SECTION ".reusectl.plain"

bool build_open(struct build *build, const struct recipe *recipe, const char *parent,
                const struct compile_log *log, struct problem *problem)
{
    *build = (struct build){.recipe = recipe, .log = log};
    jobs_defer_signals(&build->saved_signals);
    if (folder_make_unique(&build->folder, parent, problem))
        return true;
    sigprocmask(SIG_SETMASK, &build->saved_signals, NULL);
    return false;
}

void build_close(struct build *build)
{
    folder_remove(build->folder.text);
    words_free(&build->inputs);
    words_free(&build->unseen);
    sigprocmask(SIG_SETMASK, &build->saved_signals, NULL);
}

static struct path form_folder(const struct build *build, enum form form)
{
    return path_format("%s/%s", build->folder.text, form == FORM_PLAIN ? "plain" : "instrumented");
}

static struct path source_product(const struct build *build, enum form form, size_t source,
                                  const char *extension)
{
    return path_format("%s/%zu.%s", form_folder(build, form).text, source, extension);
}

static bool judge_job(const struct job *job, const char *task, struct problem *problem)
{
    const char *const program = job->command.count > 0 ? job->command.items[0] : "the compiler";

    if (job->start_error != 0)
        return problem_set(problem, EX_OSERR, "cannot run %s: %s", program,
                           strerror(job->start_error));
    if (job->signal != 0)
        return problem_set(problem, EX_OSERR, "%s was killed by SIG%s", program,
                           sigabbrev_np(job->signal) ? sigabbrev_np(job->signal) : "RT");
    return job->succeeded || problem_set(problem, EX_DATAERR, "%s could not %s", program, task);
}

/*
 * Runs and frees the jobs, which alternate between the forms. Both forms draw the same messages
 * from a compiler, so those of the plain one are shown only if it alone fails.
 */
static bool run_jobs(const struct build *build, struct job *jobs, size_t count, const char *verb,
                     struct problem *problem)
{
    const struct path task = path_format("%s the workload %s", verb, build->recipe->name);
    bool ok = true;

    /* A compiler that is killed cannot remove its temporary files, but we can. */
    for (size_t index = 0; index < count; index++)
        words_format(&jobs[index].variables, "TMPDIR=%s", build->folder.text);
    ok = jobs_run(jobs, count, problem);
    for (size_t index = 0; index < count; index++) {
        struct job *const job = &jobs[index];

        if (ok && job->output && (index % FORMS == FORM_INSTRUMENTED || !job->succeeded))
            fputs(job->output, build->log->diagnostics);
        ok = ok && judge_job(job, task.text, problem);
        job_free(job);
    }
    return ok;
}

static void describe_compilation(const struct build *build, size_t source, enum form form,
                                 struct words *command)
{
    const struct recipe *const recipe = build->recipe;
    enum language language;

    language_of(recipe->sources.items[source], &language);

    const struct compiler *const compiler = &recipe->compilers[language];

    words_append(command, &compiler->command);
    compiler_add_defaults(compiler, command);
    if (isatty(fileno(build->log->diagnostics)) && !getenv("NO_COLOR"))
        words_add(command, "-fdiagnostics-color");
    words_format(command, "-I%s", recipe->headers.text);
    words_append(command, &recipe->flags[language]);
    compiler_add_form(compiler, form, command);
    words_split(command, "-MD -MT object -MF");
    words_add(command, source_product(build, form, source, "d").text);
    words_split(command, "-c -o");
    words_add(command, source_product(build, form, source, "o").text);
    words_add(command, recipe->sources.items[source]);
}

static bool compile_sources(struct build *build, struct problem *problem)
{
    const size_t count = build->recipe->sources.count * FORMS;
    struct job *const jobs = calloc(count + 1, sizeof *jobs);

    if (!jobs)
        return problem_set(problem, EX_OSERR, "out of memory");
    for (size_t index = 0; index < count; index++)
        describe_compilation(build, index / FORMS, index % FORMS, &jobs[index].command);

    bool ok = run_jobs(build, jobs, count, "compile", problem);

    for (size_t index = 0; ok && index < count; index++)
        ok = inputs_add_dependencies(
            &build->inputs, source_product(build, index % FORMS, index / FORMS, "d").text, problem);
    free(jobs);
    return ok;
}

/* The objects and libraries of a form, as arguments to a C compiler that links. */
static void add_link_inputs(const struct build *build, enum form form, struct words *arguments)
{
    const struct recipe *const recipe = build->recipe;

    for (size_t source = 0; source < recipe->sources.count; source++)
        words_add(arguments, source_product(build, form, source, "o").text);
    words_append(arguments, &recipe->prebuilt);
    words_append(arguments, &recipe->link_flags);
    for (size_t index = 0; index < recipe->library_folders.count; index++) {
        words_split(arguments, "-Xlinker -rpath -Xlinker");
        words_add(arguments, recipe->library_folders.items[index]);
    }
}

static bool link_forms(struct build *build, const char *libraries, struct problem *problem)
{
    const struct compiler *const compilers = build->recipe->compilers;
    const struct compiler *const driver =
        &compilers[compilers[LANGUAGE_CXX].command.count > 0 ? LANGUAGE_CXX : LANGUAGE_C];
    struct job jobs[FORMS] = {0};

    for (enum form form = 0; form < FORMS; form++) {
        struct words *const command = &jobs[form].command;

        build->forms[form] = path_format("%s/workload.so", form_folder(build, form).text);
        words_append(command, &driver->command);
        if (driver->is_clang)
            words_add(command, "-Qunused-arguments");
        words_split(command, "-shared -Wl,--as-needed -o");
        words_add(command, build->forms[form].text);
        add_link_inputs(build, form, command);
        linker_add_flags(command);
        words_split(command, libraries);
    }
    return run_jobs(build, jobs, FORMS, "link", problem);
}

static bool calls_libatomic(const char *path)
{
    struct elf_file file;
    const bool calls = elf_file_open(&file, path) && elf_file_imports(&file, "__atomic_");

    elf_file_close(&file);
    return calls;
}

/* Wide atomics need libatomic. Not every system has it, so it is asked for only if it is called. */
static bool link_c(struct build *build, struct problem *problem)
{
    if (!link_forms(build, "-lm", problem))
        return false;
    return (!calls_libatomic(build->forms[FORM_PLAIN].text) &&
            !calls_libatomic(build->forms[FORM_INSTRUMENTED].text)) ||
           link_forms(build, "-lm -latomic", problem);
}

static bool compile_crate(struct build *build, struct problem *problem)
{
    struct job jobs[FORMS] = {0};
    struct crate crate;

    if (!crate_prepare(&crate, build->recipe, build->folder.text, problem))
        return false;
    for (enum form form = 0; form < FORMS; form++) {
        const struct path folder = form_folder(build, form);
        struct words link_inputs = {0};

        add_link_inputs(build, form, &link_inputs);
        crate_describe_job(&crate, form, folder.text, &link_inputs, &jobs[form]);
        build->forms[form] = crate_object(&crate, folder.text);
        words_free(&link_inputs);
    }
    return run_jobs(build, jobs, FORMS, "compile", problem) &&
           crate_add_inputs(&crate, form_folder(build, FORM_INSTRUMENTED).text, &build->inputs,
                            problem);
}

static bool check_object(struct build *build, struct problem *problem)
{
    const char *const path = build->forms[FORM_INSTRUMENTED].text;
    struct libraries libraries = {0};
    struct elf_file file;
    const bool ok = (elf_file_open(&file, path) ||
                     problem_set(problem, EX_DATAERR, "the linker made no 64-bit shared object")) &&
                    entry_points_check(&file, build->recipe->name, problem) &&
                    libraries_list(&libraries, path, problem) &&
                    libraries_check(&libraries, build->recipe->name, problem);

    if (ok)
        unseen_find(&build->unseen, &file, &libraries);
    libraries_free(&libraries);
    elf_file_close(&file);
    return ok && words_complete(&build->unseen, problem);
}

bool build_run(struct build *build, struct problem *problem)
{
    const struct recipe *const recipe = build->recipe;

    /* If this fails, so will the compiler, which says why. */
    for (enum form form = 0; form < FORMS; form++)
        mkdir(form_folder(build, form).text, 0700);
    words_append(&build->inputs, &recipe->named_files);
    if (!compile_sources(build, problem) ||
        !(recipe->crate.text[0] ? compile_crate : link_c)(build, problem))
        return false;
    build->id = inputs_hash(recipe_hash(recipe), &build->inputs);
    return check_object(build, problem);
}

/* The text of the build section, from malloc(), or NULL. */
static char *describe_build(const struct build *build, size_t *size)
{
    char *text = NULL;
    FILE *const out = open_memstream(&text, size);

    if (!out)
        return NULL;
    fprintf(out, "name=%s\nid=%016" PRIx64 "\n", build->recipe->name, build->id);
    for (size_t index = 0; index < build->unseen.count; index++)
        fprintf(out, "unseen=%s\n", build->unseen.items[index]);
    if (fclose(out) == 0)
        return text;
    free(text);
    return NULL;
}

bool build_write(const struct build *build, FILE *out, struct problem *problem)
{
    struct new_section sections[] = {{.name = BUILD_SECTION}, {.name = PLAIN_SECTION}};
    char *const description = describe_build(build, &sections[0].size);
    char *const plain = file_read(build->forms[FORM_PLAIN].text, &sections[1].size);
    struct elf_file file;

    sections[0].bytes = description;
    sections[1].bytes = plain;

    const bool ok = elf_file_open(&file, build->forms[FORM_INSTRUMENTED].text) && description &&
                    plain && elf_file_write_with(&file, sections, 2, out);

    elf_file_close(&file);
    free(description);
    free(plain);
    return ok || problem_set(problem, EX_IOERR, "cannot read what the linker wrote in %s",
                             build->folder.text);
}

static void warn(const struct words *unseen, const char *name, const struct compile_log *log)
{
    for (size_t index = 0; index < unseen->count; index++)
        log->notice("warning: %s %s", name, unseen->items[index]);
}

bool compile_workload(const struct compile_request *request, FILE *out,
                      const struct compile_log *log, struct problem *problem)
{
    struct recipe recipe;
    struct build build;
    bool ok = recipe_make(&recipe, request, problem) &&
              build_open(&build, &recipe, temporary_folder(), log, problem);

    if (ok) {
        ok = build_run(&build, problem) && build_write(&build, out, problem);
        warn(&build.unseen, recipe.name, log);
        build_close(&build);
    }
    recipe_free(&recipe);
    return ok;
}

static void read_warnings(struct words *unseen, const char *text, size_t size)
{
    static const char key[] = "\nunseen=";
    const char *const end = text + size;

    while ((text = memmem(text, (size_t)(end - text), key, strlen(key)))) {
        text += strlen(key);

        const char *const newline = memchr(text, '\n', (size_t)(end - text));

        words_format(unseen, "%.*s", (int)((newline ? newline : end) - text), text);
    }
}

bool compile_warn_of_unseen(const char *object, const char *name, const struct compile_log *log)
{
    struct libraries libraries = {0};
    struct words unseen = {0};
    struct problem ignored;
    struct elf_file file;
    size_t size;

    if (!elf_file_open(&file, object))
        return false;

    const char *const description = elf_file_section(&file, BUILD_SECTION, &size);

    /* An object that another build system linked has no such section, and is examined now. */
    if (description)
        read_warnings(&unseen, description, size);
    else if (elf_file_imports(&file, "__tsan_") && libraries_list(&libraries, object, &ignored))
        unseen_find(&unseen, &file, &libraries);
    warn(&unseen, name, log);

    const bool any = unseen.count > 0;

    libraries_free(&libraries);
    words_free(&unseen);
    elf_file_close(&file);
    return any;
}
