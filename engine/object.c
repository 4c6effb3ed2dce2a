#include "engine/object.h"

#include "engine/child/verdict.h"
#include "engine/interrupt.h"
#include "engine/process.h"
#include "engine/system.h"
#include "record/hash.h"

#include <reusectl/workload.h>

#include <dlfcn.h>
#include <elf.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { TRIAL_OPERATIONS = 256 };

/* Changes when the file is rebuilt. 0 if it is gone. */
static uint64_t stamp_of(const char *path)
{
    struct stat status;

    if (stat(path, &status) != 0)
        return 0;

    const uint64_t parts[] = {status.st_ino, (uint64_t)status.st_size,
                              (uint64_t)status.st_mtim.tv_sec, (uint64_t)status.st_mtim.tv_nsec};
    uint64_t stamp = HASH_START;

    for (size_t index = 0; index < sizeof parts / sizeof *parts; index++)
        stamp = hash_number(stamp, (uint64_t)parts[index]);
    return stamp;
}

const struct reusectl_workload *object_load(const struct subject *subject)
{
    static struct reusectl_workload workload;
    void *const object = dlopen(subject->path, RTLD_NOW | RTLD_LOCAL);

    if (stamp_of(subject->path) != subject->file_stamp)
        verdict_give(OUTCOME_ERROR, "the shared object has changed since this run began");
    if (!object)
        verdict_give(OUTCOME_ERROR, "%s", dlerror());

    const struct reusectl_workload *const found = dlsym(object, "reusectl_workload");

    if (!found)
        verdict_give(OUTCOME_ERROR, "it has no symbol reusectl_workload; define one with "
                                    "REUSECTL_WORKLOAD() from <reusectl/workload.h>");
    if (found->interface_version != REUSECTL_INTERFACE_VERSION)
        verdict_give(OUTCOME_ERROR,
                     "it is built for interface version %" PRIu32 ", and this reusectl has version "
                     "%d; its reusectl_workload must start with REUSECTL_HEADER",
                     found->interface_version, REUSECTL_INTERFACE_VERSION);
    memcpy(&workload, found,
           found->struct_size < sizeof workload ? found->struct_size : sizeof workload);
    if (!workload.name || !workload.name[0] || !workload.setup || !workload.operate ||
        !workload.check)
        verdict_give(OUTCOME_ERROR,
                     "its reusectl_workload lacks one of name, setup, operate and check");
    return &workload;
}

static void note_first_probe(enum reusectl_event event, const struct reusectl_site *site,
                             const volatile void *where, uint64_t first, uint64_t second)
{
    (void)event, (void)site, (void)where, (void)first, (void)second;
    child_outbox->subject.has_probes = true;
    verdict_pass();
}

/* Sets it up for one thread, and operates until a probe point shows that it has any. */
static void inspect(const void *argument)
{
    const struct reusectl_workload *const workload = object_load(argument);
    struct subject *const subject = &child_outbox->subject;

    subject_from_builds(subject, workload, workload);
    subject->has_probes = false;

    const struct reusectl_config config = {
        .bits = MAX_BITS,
        .threads = 1,
        .size = subject->default_size,
        .k = subject->uses_k,
        .updates = subject->uses_updates ? 100 : 0,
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

static void accept_subject(struct subject *subject, const struct subject *found, uint64_t hash)
{
    const struct subject file = *subject;

    *subject = *found;
    subject->plain = subject->probed = subject->counting = NULL;
    subject->name[NAME_SIZE - 1] = subject->summary[TEXT_SIZE - 1] = '\0';
    subject->descriptors[NAME_SIZE - 1] = subject->nodes[NAME_SIZE - 1] = '\0';
    subject->file_stamp = file.file_stamp;
    memcpy(subject->path, file.path, sizeof subject->path);
    snprintf(subject->build, sizeof subject->build, "%016" PRIx64, hash);
}

static bool inspect_in_child(struct subject *subject, uint64_t hash, struct problem *problem)
{
    struct process process;
    char detail[TEXT_SIZE];
    sigset_t saved;

    processes_begin(&saved);
    process_start(&process, 5 * SECOND, inspect, subject);
    while (!process_has_ended(&process) && !interrupt_pending()) {
        processes_await();
        process_watch(&process);
    }

    /* Whatever its operations do is for trials to find. */
    const bool usable = process.pid == 0 && process.start_error == 0 &&
                        atomic_load(&process.outbox->phase) == PHASE_RUNNING;

    if (usable) {
        accept_subject(subject, &process.outbox->subject, hash);
    } else if (process.pid == 0) {
        process_outcome(&process, detail, sizeof detail);
        problem_set(problem, process.start_error ? EX_OSERR : EX_DATAERR,
                    "cannot use the workload %s: %s", subject->path, detail);
    }
    process_release(&process);
    processes_end(&saved);
    interrupt_obey();
    return usable;
}

bool subject_from_object(struct subject *subject, const char *path, struct problem *problem)
{
    struct stat status;
    uint64_t hash = 0;
    bool is_elf = false;

    *subject = (struct subject){0};
    if (!realpath(path, subject->path) || stat(subject->path, &status) != 0)
        return problem_set(problem, EX_NOINPUT, "cannot open the workload %s: %s", path,
                           strerror(errno));
    subject->file_stamp = stamp_of(subject->path);
    if (S_ISREG(status.st_mode) && !hash_file(subject->path, &hash, &is_elf))
        return problem_set(problem, EX_NOINPUT, "cannot read the workload %s: %s", path,
                           strerror(errno));
    if (!is_elf)
        return problem_set(problem, EX_DATAERR,
                           "the workload %s is no shared object; build one from its source with: "
                           "cc -shared -fPIC $(pkg-config --cflags reusectl) -o mine.so mine.c",
                           path);
    return inspect_in_child(subject, hash, problem);
}
