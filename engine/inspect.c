/* Learns what a shared object holds, by loading it in a child. */
#include "engine/interrupt.h"
#include "engine/load/object.h"
#include "engine/load/survey.h"
#include "engine/process.h"
#include "engine/symbols/symbols.h"
#include "engine/system.h"
#include "record/hash.h"

#include <elf.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool hash_file(const char *path, uint64_t *hash, bool *is_elf)
{
    FILE *const file = fopen(path, "rbe");
    unsigned char block[1 << 14];
    size_t length;

    if (!file)
        return false;
    *hash = HASH_START;
    length = fread(block, 1, sizeof block, file);
    *is_elf = length >= SELFMAG && memcmp(block, ELFMAG, SELFMAG) == 0;
    for (; *is_elf && length > 0; length = fread(block, 1, sizeof block, file))
        *hash = hash_bytes(*hash, block, length);

    const bool whole = !ferror(file);

    fclose(file);
    return whole;
}

static void accept_workload_info(struct workload_info *info, const struct workload_info *found,
                                 uint64_t hash)
{
    const struct workload_info file = *info;

    *info = *found;
    info->plain = info->probed = info->counting = NULL;
    info->name[NAME_SIZE - 1] = info->summary[TEXT_SIZE - 1] = '\0';
    info->descriptors[NAME_SIZE - 1] = info->nodes[NAME_SIZE - 1] = '\0';
    info->file_stamp = file.file_stamp;
    memcpy(info->path, file.path, sizeof info->path);
    info->shape[NAME_SIZE - 1] = info->build[NAME_SIZE - 1] = info->source[0] = '\0';
    info->warning[TEXT_SIZE - 1] = '\0';
    if (!info->build[0])
        snprintf(info->build, sizeof info->build, "%016" PRIx64, hash);
    if (info->instrumented)
        symbols_prepare(info->path);
}

/* Returns the phase that the child reached. Only with PHASE_RUNNING is the workload usable. */
static enum phase inspect_in_child(struct workload_info *info, const struct survey *survey,
                                   uint64_t hash, struct problem *problem)
{
    struct process process;
    char detail[TEXT_SIZE];
    sigset_t saved;

    processes_begin(&saved);
    process_start(&process, 5 * SECOND, survey_run, survey);
    while (!process_has_ended(&process) && !interrupt_pending()) {
        processes_await();
        process_watch(&process);
    }

    /* Whatever its operations do is for trials to find. */
    const bool ran = process.pid == 0 && process.start_error == 0;
    const enum phase phase = ran ? atomic_load(&process.shared->phase) : PHASE_LOADING;

    if (phase == PHASE_RUNNING) {
        accept_workload_info(info, &process.shared->info, hash);
    } else if (process.pid == 0) {
        process_outcome(&process, detail, sizeof detail);
        problem_set(problem, process.start_error ? EX_OSERR : EX_DATAERR,
                    "cannot use the workload %s: %s", info->path, detail);
    }
    process_release(&process);
    processes_end(&saved);
    interrupt_obey();
    return phase;
}

/* A workload may refuse to be set up for one thread, or at full width. */
static bool inspect(struct workload_info *info, uint64_t hash, struct problem *problem)
{
    const struct survey surveys[] = {
        {info, MAX_BITS, 1}, {info, MAX_BITS, 2}, {info, MAX_BITS, 4},
        {info, 16, 2},       {info, 8, 4},        {info, MIN_BITS, 2},
    };
    const uint64_t deadline_ns = monotonic_ns() + 2 * SECOND;
    struct problem first = {0};
    struct problem later;
    enum phase phase = inspect_in_child(info, &surveys[0], hash, &first);

    for (size_t index = 1; index < sizeof surveys / sizeof *surveys && phase == PHASE_SETUP &&
                           monotonic_ns() < deadline_ns;
         index++)
        phase = inspect_in_child(info, &surveys[index], hash, &later);
    if (phase != PHASE_RUNNING)
        *problem = first;
    return phase == PHASE_RUNNING;
}

bool workload_info_from_object(struct workload_info *info, const char *path,
                               struct problem *problem)
{
    struct stat status;
    uint64_t hash = 0;
    bool is_elf = false;

    *info = (struct workload_info){0};
    if (!realpath(path, info->path) || stat(info->path, &status) != 0)
        return problem_set(problem, EX_NOINPUT, "cannot open the workload %s: %s", path,
                           strerror(errno));
    info->file_stamp = object_stamp(info->path);
    if (S_ISREG(status.st_mode) && !hash_file(info->path, &hash, &is_elf))
        return problem_set(problem, EX_NOINPUT, "cannot read the workload %s: %s", path,
                           strerror(errno));
    if (!is_elf)
        return problem_set(problem, EX_DATAERR,
                           "the workload %s is no shared object; build one from its source with: "
                           "reusectl build FILE --output mine.so",
                           path);
    return inspect(info, hash, problem);
}
