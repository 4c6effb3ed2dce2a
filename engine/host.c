#include "engine/engine.h"
#include "engine/placement.h"
#include "engine/system.h"

#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>

#ifdef HAVE_JEMALLOC
#include <jemalloc/jemalloc.h>
#endif

static void describe_cpu(char *text, size_t size, const char *architecture)
{
    char info[4096];
    const char *line = NULL;

    if (read_small_file("/proc/cpuinfo", info, sizeof info))
        line = strstr(info, "model name") ? strstr(info, "model name") : strstr(info, "CPU part");

    const char *const value = line ? strstr(line, ": ") : NULL;

    if (value)
        snprintf(text, size, "%.*s", (int)strcspn(value + 2, "\n"), value + 2);
    else
        snprintf(text, size, "%s", architecture);
}

static void describe_allocator(char *text, size_t size)
{
#ifdef HAVE_JEMALLOC
    const char *version = "";
    size_t length = sizeof version; /* NOLINT(bugprone-sizeof-expression): it is a pointer. */

    mallctl("version", &version, &length, NULL, 0);
    snprintf(text, size, "jemalloc %.*s", (int)strcspn(version, "-"), version);
#else
    snprintf(text, size, "a sanitizer's");
#endif
}

void host_describe(struct host *host)
{
    struct utsname system = {0};

    uname(&system);
    *host = (struct host){.cores = allowed_cpu_count()};
    snprintf(host->name, sizeof host->name, "%s", system.nodename);
    snprintf(host->kernel, sizeof host->kernel, "%s %s", system.sysname, system.release);
    snprintf(host->numa, sizeof host->numa, "%s", numa_is_allowed() ? "interleaved" : "refused");
    snprintf(host->program, sizeof host->program, "%s", PACKAGE_VERSION);
    describe_cpu(host->cpu, sizeof host->cpu, system.machine);
    describe_allocator(host->allocator, sizeof host->allocator);
}
