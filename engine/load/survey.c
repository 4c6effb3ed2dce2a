#include "engine/load/survey.h"

#include "engine/child/access.h"
#include "engine/child/context.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/load/object.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>

enum { OPERATIONS = 256, MOST_ACCESSES = 100000, BLOCKED_AFTER_US = 100000 };

static struct reusectl_config config;

static void note_first_probe(enum reusectl_event event, const struct reusectl_site *site,
                             const volatile void *where, uint64_t first, uint64_t second)
{
    (void)event, (void)site, (void)where, (void)first, (void)second;
    shared_result->info.has_probes = true;
    verdict_pass();
}

/* A copy of the whole configuration counts as a read of the width. */
static void note_access(const struct access *access)
{
    static _Thread_local uint32_t accesses;

    if ((uintptr_t)&config.bits - (uintptr_t)access->address < access->size)
        shared_result->info.ignores_bits = false;
    if (atomic_load(&shared_result->phase) == PHASE_RUNNING && ++accesses == MOST_ACCESSES)
        verdict_pass();
}

static void ignore_access(const struct access *access)
{
    (void)access;
}

static void name_after_file(struct workload_info *info, const char *path)
{
    const char *const name = strrchr(path, '/') + 1;
    const size_t length = strcspn(name, ".");

    snprintf(info->name, sizeof info->name, "%.*s", (int)(length ? length : strlen(name)), name);
}

static void describe(struct workload_info *info, const struct object *object, const char *path)
{
    const struct elf_file *const file = &object->file;

    workload_info_from_builds(info, object->workload, object->workload);
    info->instrumented = info->has_probes = info->ignores_bits = file->instrumented;
    info->has_plain_form = file->plain_form.bytes != NULL;
    info->has_no_atomics = file->instrumented && !file->imports_atomics;
    info->is_program = object->is_program;
    if (!elf_file_note(file, "id", info->build, sizeof info->build))
        info->build[0] = '\0';
    if (object->shape)
        snprintf(info->shape, sizeof info->shape, "%s", object->shape->name);
    if ((object->shape || object->is_program) &&
        !elf_file_note(file, "name", info->name, sizeof info->name))
        name_after_file(info, path);
}

/* An operation may wait for another thread, and there is none. */
static void end_soon(void)
{
    signal(SIGALRM, SIG_DFL);
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = BLOCKED_AFTER_US}, NULL);
}

/* The workers take turns on this one thread. */
static void operate(const struct reusectl_workload *workload, void *state)
{
    static const _Atomic uint32_t never;
    struct reusectl_worker *const workers = child_map(config.threads * sizeof *workers);

    for (uint32_t index = 0; index < config.threads; index++) {
        workers[index].index = index;
        workers[index].stop = &never;
        if (workload->enter)
            workload->enter(state, &workers[index]);
    }
    child_enter_phase(PHASE_RUNNING);
    if (shared_result->info.instrumented) {
        end_soon();
    } else {
        child_listener = note_first_probe;
        reusectl_probes.countdown = 0;
    }
    for (uint32_t count = 0; count < OPERATIONS; count++) {
        workload->operate(state, &workers[count % config.threads]);
        child_heartbeat();
    }
}

void survey_run(const void *argument)
{
    static const struct access_listener listener = {note_access, ignore_access};
    const struct survey *const survey = argument;
    const struct object *const object =
        object_load(survey->info, (struct load_options){.use = OBJECT_SURVEYED});
    struct workload_info *const info = &shared_result->info;

    describe(info, object, survey->info->path);
    config = (struct reusectl_config){
        .bits = survey->bits,
        .threads = survey->threads,
        .size = info->default_size,
        .k = info->uses_k,
        .updates = info->uses_updates ? 100 : 0,
    };
    if (info->instrumented) {
        access_listener = &listener;
        reusectl_probes.wanted |= WANT_ACCESSES;
    }
    if (info->is_program)
        child_enter_phase(PHASE_RUNNING);
    else
        operate(object->workload, child_set_up(object->workload, &config));
    verdict_pass();
}
