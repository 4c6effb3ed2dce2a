#include "compile/build.h"

#include "compile/inputs.h"
#include "compile/rust.h"
#include "engine/load/elf_file.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool build_open(struct build *build, const struct recipe *recipe, const char *parent,
                const struct compile_log *log, struct problem *problem)
{
    *build = (struct build){.recipe = recipe, .log = log, .bundle.name = recipe->name};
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
    words_free(&build->bundle.unseen);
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

    /* A compiler that is killed cannot remove its temporary files, but we can. */
    for (size_t index = 0; index < count; index++)
        words_format(&jobs[index].variables, "TMPDIR=%s", build->folder.text);

    bool ok = jobs_run(jobs, count, problem);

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
    /* So that __FILE__, and with it the layout of memory, is the same wherever the source is. */
    words_format(command,
                 "-fmacro-prefix-map=%s/=", path_folder(recipe->sources.items[source]).text);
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

        build->bundle.forms[form] = path_format("%s/workload.so", form_folder(build, form).text);
        words_append(command, &driver->command);
        if (driver->is_clang)
            words_add(command, "-Qunused-arguments");
        words_split(command, "-shared -Wl,--as-needed -o");
        words_add(command, build->bundle.forms[form].text);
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
    return (!calls_libatomic(build->bundle.forms[FORM_PLAIN].text) &&
            !calls_libatomic(build->bundle.forms[FORM_INSTRUMENTED].text)) ||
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
        build->bundle.forms[form] = crate_object(&crate, folder.text);
        words_free(&link_inputs);
    }
    return run_jobs(build, jobs, FORMS, "compile", problem) &&
           crate_add_inputs(&crate, form_folder(build, FORM_INSTRUMENTED).text, &build->inputs,
                            problem);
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
    build->bundle.id = inputs_hash(recipe_hash(recipe), &build->inputs);
    return bundle_check(&build->bundle, problem);
}

bool compile_workload(const struct compile_request *request, FILE *out,
                      const struct compile_log *log, struct problem *problem)
{
    struct recipe recipe;
    struct build build;
    bool ok = recipe_make(&recipe, request, problem) &&
              build_open(&build, &recipe, temporary_folder(), log, problem);

    if (ok) {
        ok = build_run(&build, problem) && bundle_write(&build.bundle, out, problem);
        if (ok)
            bundle_warn(&build.bundle, log);
        build_close(&build);
    }
    recipe_free(&recipe);
    return ok;
}
