#include "compile/object/entry_points.h"

#include "compile/words.h"
#include "record/trial.h"

#include <stdio.h>
#include <string.h>

/* As <reusectl/adapter.h> declares them. */
static const struct adapter {
    const char *shape;
    const char *calls[5];
} adapters[] = {
    {"queue", {"new", "put", "take"}},      {"stack", {"new", "put", "take"}},
    {"bag", {"new", "put", "take"}},        {"set", {"new", "insert", "remove", "contains"}},
    {"ids", {"new", "acquire", "release"}}, {"cell", {"new", "write", "read"}},
};

enum presence { ABSENT, HIDDEN, MANGLED, EXPORTED };

static enum presence presence_of(const struct elf_file *file, const char *function)
{
    char mangled[NAME_SIZE];

    if (elf_file_exports(file, function))
        return EXPORTED;
    /* C++ and Rust both put the length before each name. */
    snprintf(mangled, sizeof mangled, "%zu%s", strlen(function), function);
    for (struct symbols each = elf_file_symbols(file, SHT_SYMTAB); symbols_next(&each);) {
        if (each.symbol.st_shndx == SHN_UNDEF)
            continue;
        if (strcmp(each.name, function) == 0)
            return HIDDEN;
        if (strstr(each.name, mangled))
            return MANGLED;
    }
    return ABSENT;
}

/* Sets `begun` if any of the adapter's functions is there. It must then have them all. */
static bool check_adapter(const struct elf_file *file, const struct adapter *adapter,
                          const char *name, bool *begun, struct problem *problem)
{
    static const char *const advice[] = {
        [ABSENT] = "see <reusectl/adapter.h> (in Rust, each function needs #[no_mangle])",
        [HIDDEN] = "it must be neither static nor hidden",
        [MANGLED] = ("it lacks C linkage: include <reusectl/adapter.h> and take exactly the "
                     "parameters that it declares"),
    };
    enum presence nearest = ABSENT;
    char missing[TEXT_SIZE] = "";

    *begun = false;
    for (const char *const *call = adapter->calls; *call; call++) {
        const size_t length = strlen(missing);
        char function[NAME_SIZE];

        snprintf(function, sizeof function, "reusectl_%s_%s", adapter->shape, *call);

        const enum presence presence = presence_of(file, function);

        *begun |= presence != ABSENT;
        if (presence == EXPORTED)
            continue;
        snprintf(missing + length, sizeof missing - length, "%s%s", length ? ", " : "", function);
        nearest = presence > nearest ? presence : nearest;
    }
    return !*begun || !missing[0] ||
           problem_set(problem, EX_DATAERR, "the %s adapter in %s does not export %s; %s",
                       adapter->shape, name, missing, advice[nearest]);
}

bool entry_points_check(const struct elf_file *file, const char *name, struct problem *problem)
{
    const char *shape = NULL;

    if (elf_file_exports(file, "reusectl_workload"))
        return true;
    for (size_t index = 0; index < sizeof adapters / sizeof *adapters; index++) {
        bool begun;

        if (!check_adapter(file, &adapters[index], name, &begun, problem))
            return false;
        if (begun && shape)
            return problem_set(problem, EX_DATAERR,
                               "%s has both a %s adapter and a %s adapter; a workload has only one",
                               name, shape, adapters[index].shape);
        if (begun)
            shape = adapters[index].shape;
    }
    return shape || elf_file_exports(file, "main") ||
           problem_set(problem, EX_DATAERR,
                       "%s exports nothing to test: define an adapter (such as reusectl_queue_new, "
                       "_put and _take; see <reusectl/adapter.h>), a REUSECTL_WORKLOAD() or a "
                       "main(); in Rust, an adapter's functions are #[no_mangle] extern \"C\"",
                       name);
}
