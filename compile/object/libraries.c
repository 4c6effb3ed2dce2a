#include "compile/object/libraries.h"

#include "compile/files.h"
#include "compile/jobs.h"

#include <dlfcn.h>
#include <string.h>
#include <sys/auxv.h>

static bool is_runtime(const char *path)
{
    static const char *const runtimes[] = {
        "ld-linux",  "libc.so",      "libm.so",      "libpthread.so", "libdl.so",
        "librt.so",  "libutil.so",   "libgcc_s.so",  "libatomic.so",  "libstdc++.so",
        "libc++.so", "libc++abi.so", "libunwind.so",
    };

    for (size_t index = 0; index < sizeof runtimes / sizeof *runtimes; index++) {
        if (starts_with(path_name(path), runtimes[index]))
            return true;
    }
    return false;
}

static bool is_the_engines(const char *symbol)
{
    return starts_with(symbol, "__tsan_") ||
           (starts_with(symbol, "reusectl_") && dlsym(RTLD_DEFAULT, symbol));
}

/* "\tNAME => PATH (ADDRESS)", "\tPATH (ADDRESS)", "\tNAME => not found" or "undefined symbol: ". */
static void read_line(struct libraries *libraries, char *line)
{
    static const char undefined[] = "undefined symbol: ";
    char *const arrow = strstr(line, " => ");
    char *const address = strrchr(line, '(');

    if (starts_with(line, undefined)) {
        char *const symbol = line + strlen(undefined);

        symbol[strcspn(symbol, ",\t")] = '\0';
        if (!is_the_engines(symbol) && !words_contain(&libraries->undefined, symbol))
            words_add(&libraries->undefined, symbol);
    } else if (line[0] == '\t' && arrow && ends_with(line, " => not found")) {
        words_format(&libraries->missing, "%.*s", (int)(arrow - line - 1), line + 1);
    } else if (line[0] == '\t' && address) {
        const char *const path = arrow ? arrow + strlen(" => ") : line + 1;

        address[-1] = '\0';
        if (path[0] == '/' && !is_runtime(path))
            words_add(&libraries->paths, path);
    }
}

bool libraries_list(struct libraries *libraries, const char *object, struct problem *problem)
{
    struct job job = {0};
    Dl_info loader;

    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives it as a number */
    if (!dladdr((const void *)getauxval(AT_BASE), &loader))
        return true;
    words_split(&job.variables,
                "LD_TRACE_LOADED_OBJECTS=1 LD_WARN=1 LD_BIND_NOW=1 LD_PRELOAD= LC_ALL=C");
    words_add(&job.command, loader.dli_fname);
    words_add(&job.command, object);

    const bool ok = jobs_run(&job, 1, problem);

    for (char *rest = job.output; rest;)
        read_line(libraries, strsep(&rest, "\n"));
    job_free(&job);
    return ok;
}

bool libraries_check(const struct libraries *libraries, const char *name, struct problem *problem)
{
    const struct words *const undefined = &libraries->undefined;
    char more[NAME_SIZE] = "";

    if (libraries->missing.count > 0)
        return problem_set(problem, EX_NOINPUT,
                           "%s needs the library %s, which the loader cannot find; name its folder "
                           "with -L",
                           name, libraries->missing.items[0]);
    if (undefined->count > 1)
        snprintf(more, sizeof more, " and %zu more symbols", undefined->count - 1);
    return undefined->count == 0 ||
           problem_set(problem, EX_DATAERR,
                       "%s uses %.300s%s, which nothing defines; give 'reusectl build' the missing "
                       "source or library (with --workload, put -lNAME in $LDLIBS)",
                       name, undefined->items[0], more);
}

void libraries_free(struct libraries *libraries)
{
    words_free(&libraries->paths);
    words_free(&libraries->missing);
    words_free(&libraries->undefined);
}
