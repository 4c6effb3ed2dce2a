/* Learns what a shared object holds, by loading it in a child. */
#include "engine/child/context.h"
#include "engine/child/verdict.h"
#include "engine/interrupt.h"
#include "engine/load/object.h"
#include "engine/process.h"
#include "engine/system.h"
#include "record/hash.h"

#include <elf.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { TRIAL_OPERATIONS = 256 };

static void note_first_probe(enum reusectl_event event, const struct reusectl_site *site,
                             const volatile void *where, uint64_t first, uint64_t second)
{
    (void)event, (void)site, (void)where, (void)first, (void)second;
    shared_result->info.has_probes = true;
    verdict_pass();
}

/* Sets it up for one thread, and operates until a probe point shows that it has any. */
static void inspect(const void *argument)
{
    const struct reusectl_workload *const workload = object_load(argument);
    struct workload_info *const info = &shared_result->info;

    workload_info_from_builds(info, workload, workload);
    info->has_probes = false;

    const struct reusectl_config config = {
        .bits = MAX_BITS,
        .threads = 1,
        .size = info->default_size,
        .k = info->uses_k,
        .updates = info->uses_updates ? 100 : 0,
    };
    void *const state = child_set_up(workload, &config);
    const _Atomic uint32_t never = 0;
    struct reusectl_worker worker = {.stop = &never};

    if (workload->enter)
        workload->enter(state, &worker);
    child_enter_phase(PHASE_RUNNING);
    child_listener = note_first_probe;
    reusectl_probes.countdown = 0;
    for (uint32_t count = 0; count < TRIAL_OPERATIONS; count++) {
        workload->operate(state, &worker);
        child_heartbeat();
    }
    verdict_pass();
}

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
    snprintf(info->build, sizeof info->build, "%016" PRIx64, hash);
}

static bool inspect_in_child(struct workload_info *info, uint64_t hash, struct problem *problem)
{
    struct process process;
    char detail[TEXT_SIZE];
    sigset_t saved;

    processes_begin(&saved);
    process_start(&process, 5 * SECOND, inspect, info);
    while (!process_has_ended(&process) && !interrupt_pending()) {
        processes_await();
        process_watch(&process);
    }

    /* Whatever its operations do is for trials to find. */
    const bool usable = process.pid == 0 && process.start_error == 0 &&
                        atomic_load(&process.shared->phase) == PHASE_RUNNING;

    if (usable) {
        accept_workload_info(info, &process.shared->info, hash);
    } else if (process.pid == 0) {
        process_outcome(&process, detail, sizeof detail);
        problem_set(problem, process.start_error ? EX_OSERR : EX_DATAERR,
                    "cannot use the workload %s: %s", info->path, detail);
    }
    process_release(&process);
    processes_end(&saved);
    interrupt_obey();
    return usable;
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
                           "cc -shared -fPIC $(pkg-config --cflags reusectl) -o mine.so mine.c",
                           path);
    return inspect_in_child(info, hash, problem);
}
