#include "engine/load/survey.h"

#include "engine/child/access.h"
#include "engine/child/context.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/load/object.h"

#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { OPERATIONS = 256, MOST_STEPS = 100000, BLOCKED_AFTER_US = 100000 };

static struct reusectl_config config;

/* An operation may wait for another thread, and there is none. */
static void end_soon(void)
{
    signal(SIGALRM, SIG_DFL);
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = BLOCKED_AFTER_US}, NULL);
}

static void note_issue(const struct reusectl_site *site, const volatile void *where, uint64_t tag)
{
    static const volatile void *addresses[UINT16_MAX + 1];
    const volatile void **const known = &addresses[reusectl_tag_counter(tag)];
    struct workload_info *const info = &shared_result->info;

    if (*known && where && *known != where) {
        snprintf(info->warning, sizeof info->warning,
                 "at '%.60s' it issues the tags of one counter (kind %" PRIu32 ", owner %" PRIu32
                 ") at a second address; give each counter a kind or an owner of its own, or a "
                 "hunt cannot follow its tags",
                 site && site->name ? site->name : "?", reusectl_tag_kind(tag),
                 reusectl_tag_owner(tag));
        verdict_pass();
    }
    *known = where;
}

static void note_event(enum reusectl_event event, const struct reusectl_site *site,
                       const volatile void *where, uint64_t first, uint64_t second)
{
    (void)second;
    if (event == REUSECTL_EVENT_ISSUE) {
        note_issue(site, where, first);
    } else if (!shared_result->info.has_probes) {
        shared_result->info.has_probes = true;
        reusectl_probes.countdown = MOST_STEPS;
        end_soon();
    } else {
        verdict_pass();
    }
}

/* A copy of the whole configuration counts as a read of the width. */
static void note_access(const struct access *access)
{
    static _Thread_local uint32_t accesses;

    if ((uintptr_t)&config.bits - (uintptr_t)access->address < access->size)
        shared_result->info.ignores_bits = false;
    if (atomic_load(&shared_result->phase) == PHASE_RUNNING && ++accesses == MOST_STEPS)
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
    const struct object_file *const file = &object->file;

    workload_info_from_builds(info, object->workload, object->workload);
    info->instrumented = info->has_probes = info->ignores_bits = file->instrumented;
    info->has_plain_form = file->plain_form.bytes != NULL;
    info->has_no_atomics = file->instrumented && !file->imports_atomics;
    info->is_program = object->is_program;
    if (!object_file_note(file, "id", info->build, sizeof info->build))
        info->build[0] = '\0';
    if (object->shape)
        snprintf(info->shape, sizeof info->shape, "%s", object->shape->name);
    if ((object->shape || object->is_program) &&
        !object_file_note(file, "name", info->name, sizeof info->name))
        name_after_file(info, path);
}

/* What it prints as it operates belongs to no trial. */
static void silence(void)
{
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);

    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
}

static void begin_listening(void)
{
    child_enter_phase(PHASE_RUNNING);
    silence();
    child_listener = note_event;
    reusectl_probes.wanted |= REUSECTL_EVENT_ISSUE;
    if (shared_result->info.instrumented)
        end_soon();
    else
        reusectl_probes.countdown = 0;
}

/* The workers take turns on this one thread. Only the first must get through its enter(). */
static void operate(const struct reusectl_workload *workload, void *state)
{
    static const _Atomic uint32_t never;
    struct reusectl_worker *const workers = child_map(config.threads * sizeof *workers);

    for (uint32_t count = 0; count < OPERATIONS; count++) {
        struct reusectl_worker *const worker = &workers[count % config.threads];

        if (count < config.threads) {
            *worker = (struct reusectl_worker){.index = count, .stop = &never};
            if (workload->enter)
                workload->enter(state, worker);
        }
        if (count == 0)
            begin_listening();
        workload->operate(state, worker);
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
