#include "cli/targets.h"

#include "cli/args/describe.h"
#include "compile/compile.h"
#include "workloads/registry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool names_shared_object(const char *name)
{
    const char *const extension = strrchr(name, '.');

    return strchr(name, '/') != NULL || compile_is_source(name) ||
           (extension != NULL && strcmp(extension, ".so") == 0);
}

/* The user knows a workload by its source, and not by its file in the cache. */
static bool name_by_source(struct problem *problem, const char *object, const char *source)
{
    for (const char *found; (found = strstr(problem->message, object)) != NULL;) {
        const struct problem old = *problem;
        const int before = (int)(found - problem->message);

        problem_set(problem, old.status, "%.*s%s%s", before, old.message, source,
                    old.message + before + strlen(object));
    }
    return false;
}

/* A shared object, or a source, which is built first. */
static bool workload_info_from_file(struct workload_info *info, const char *path,
                                    struct problem *problem)
{
    const struct compile_log log = {.diagnostics = stderr, .notice = notice};
    const bool is_source = compile_is_source(path);
    struct cached_workload built = {0};

    if (is_source && !compile_cached(path, &built, &log, problem))
        return false;

    const char *const object = is_source ? built.object : path;
    /* Before loading, since the warning may be why the object turns out to be of no use. */
    const bool has_unseen_atomics = compile_warn_of_unseen(object, path, &log);

    if (!workload_info_from_object(info, object, problem))
        return is_source && name_by_source(problem, object, path);
    memcpy(info->source, built.source, sizeof info->source);
    info->has_unseen_atomics = has_unseen_atomics;
    if (info->has_no_atomics)
        compile_warn_of_no_atomics(path, &log);
    if (info->warning[0] != '\0')
        notice("warning: %s: %s", path, info->warning);
    return true;
}

static bool refuse_unknown(const char *name, struct problem *problem)
{
    struct phrase names = {""};
    const struct builtin *builtin;

    for (size_t index = 0; (builtin = builtin_at(index)) != NULL; index++) {
        struct workload_info info;

        workload_info_from_builds(&info, builtin->plain, builtin->probed);
        if (builtin_find(info.name, NULL, NULL) == builtin)
            phrase_add(&names, "%s, ", info.name);
    }
    return problem_set(problem, EX_USAGE,
                       "--workload takes %sa source (mine.cpp) or a shared object's path "
                       "(./mine.so), not '%.200s'",
                       names.text, name);
}

bool workload_info_by_name(struct workload_info *info, const char *name, struct problem *problem)
{
    if (names_shared_object(name))
        return workload_info_from_file(info, name, problem);

    const struct builtin *const builtin = builtin_find(name, NULL, NULL);

    if (builtin == NULL)
        return refuse_unknown(name, problem);
    workload_info_from_builds(info, builtin->plain, builtin->probed);
    return true;
}

bool workload_info_of_experiment(struct workload_info *info, const struct experiment *experiment,
                                 const char *object, struct problem *problem)
{
    if (object == NULL && experiment->path[0] == '\0') {
        const struct builtin *builtin =
            builtin_find(experiment->workload, experiment->descriptors, experiment->nodes);

        if (builtin == NULL)
            return problem_set(problem, EX_DATAERR,
                               "this version of reusectl has no workload '%s' of that kind",
                               experiment->workload);
        builtin = builtin_at_revision(builtin, strtoull(experiment->build, NULL, 10));
        workload_info_from_builds(info, builtin->plain, builtin->probed);
    } else if (!workload_info_from_file(info, object != NULL ? object : experiment->path,
                                        problem)) {
        return false;
    }
    if (strcmp(info->build, experiment->build) == 0)
        return true;

    const char *const path = object != NULL ? object : experiment->path;

    return problem_set(
        problem, EX_DATAERR, "the workload %s has changed since: it was build %s, and is now %s%s",
        path[0] != '\0' ? path : info->name, experiment->build, info->build,
        info->instrumented
            ? "; its sources, headers, compiler and flags ($CFLAGS and the like) must be the same"
            : "");
}

void targets_free(struct targets *targets)
{
    free(targets->items);
    *targets = (struct targets){0};
}

static bool append(struct targets *targets, const struct target *target, struct problem *problem)
{
    struct target *const items = reallocarray(targets->items, targets->count + 1, sizeof *items);

    if (items == NULL)
        return problem_set(problem, EX_OSERR, "out of memory");
    items[targets->count++] = *target;
    targets->items = items;
    return true;
}

static bool same_workload_info(const struct workload_info *one, const struct workload_info *other)
{
    return strcmp(one->name, other->name) == 0 && strcmp(one->build, other->build) == 0 &&
           strcmp(one->descriptors, other->descriptors) == 0 &&
           strcmp(one->nodes, other->nodes) == 0;
}

static bool add_workload_info(struct targets *targets, const struct workload_info *info,
                              enum schedule schedule, struct problem *problem)
{
    struct target target = {.info = *info};

    for (size_t index = 0; index < targets->count; index++) {
        if (same_workload_info(&targets->items[index].info, info))
            return true;
    }
    experiment_init(&target.experiment, info, schedule);
    return append(targets, &target, problem);
}

/* The flavours that a flag asks for, or else the one that matches any. */
static struct name_list flavours(const struct arguments *arguments, const struct flag *flag,
                                 const char *usual)
{
    static const char *const any = "";

    if (usual[0] == '\0' || !flag_has_value(arguments, flag))
        return (struct name_list){1, &any};
    return flag_names(arguments, flag);
}

static bool add_flavours(struct targets *targets, const struct arguments *arguments,
                         const struct workload_info *usual, enum schedule schedule,
                         struct problem *problem)
{
    const struct name_list descriptors = flavours(arguments, &descriptors_flag, usual->descriptors);
    const struct name_list nodes = flavours(arguments, &nodes_flag, usual->nodes);
    bool found = false;

    for (size_t pair = 0; pair < descriptors.count * nodes.count; pair++) {
        const struct builtin *const builtin = builtin_find(
            usual->name, descriptors.items[pair / nodes.count], nodes.items[pair % nodes.count]);
        struct workload_info info;

        if (builtin == NULL)
            continue;
        found = true;
        workload_info_from_builds(&info, builtin->plain, builtin->probed);
        info.counting = builtin->counting;
        if (!add_workload_info(targets, &info, schedule, problem))
            return false;
    }
    return found || problem_set(problem, EX_USAGE,
                                "%s comes with no such --descriptors%s; 'reusectl list' shows "
                                "what it has",
                                usual->name, nodes.items[0][0] != '\0' ? " and --nodes" : "");
}

static bool suits(const struct target *target, const struct flag *flag)
{
    if (flag == &k_flag)
        return target->info.uses_k;
    if (flag == &updates_flag)
        return target->info.uses_updates;
    if (flag == &duration_flag)
        return target->experiment.schedule != SCHEDULE_SIM;
    if (flag == &operations_flag)
        return target->experiment.schedule == SCHEDULE_SIM;
    if (flag == &descriptors_flag)
        return target->info.descriptors[0] != '\0';
    if (flag == &nodes_flag)
        return target->info.nodes[0] != '\0';
    return true;
}

static bool refuse_unsuited(const struct targets *targets, const struct arguments *arguments,
                            struct problem *problem)
{
    static const struct {
        const struct flag *flag;
        const char *reason;
    } optional[] = {
        {&k_flag, "is for workloads that use k-CAS, such as kcas and transfer"},
        {&updates_flag, "is for workloads that mix updates with searches, such as bst"},
        {&duration_flag, "is for real threads; a simulated trial's length is --operations"},
        {&operations_flag, "is for --schedule sim; on real threads a trial's length is --duration"},
        {&descriptors_flag, "is for workloads that have descriptors, such as bst and kcas"},
        {&nodes_flag, "is for workloads that reclaim nodes, such as bst"},
    };

    for (size_t row = 0; row < sizeof optional / sizeof optional[0]; row++) {
        bool suited = !flag_given(arguments, optional[row].flag);

        for (size_t index = 0; index < targets->count; index++)
            suited = suited || suits(&targets->items[index], optional[row].flag);
        if (!suited)
            return problem_set(problem, EX_USAGE, "%s %s", flag_spelling(optional[row].flag).text,
                               optional[row].reason);
    }
    return true;
}

bool workloads_from_flags(struct targets *targets, const struct arguments *arguments,
                          enum schedule schedule, struct problem *problem)
{
    const struct name_list names = flag_names(arguments, &workload_flag);
    bool ok = true;

    *targets = (struct targets){0};
    for (size_t index = 0; ok && index < names.count; index++) {
        struct workload_info info = {0};

        if (!workload_info_by_name(&info, names.items[index], problem))
            ok = false;
        else if (info.path[0] != '\0')
            ok = add_workload_info(targets, &info, schedule, problem);
        else
            ok = add_flavours(targets, arguments, &info, schedule, problem);
    }
    if (ok && refuse_unsuited(targets, arguments, problem))
        return true;
    targets_free(targets);
    return false;
}

static bool applies(const struct target *target, const struct arguments *arguments,
                    const struct flag *flag)
{
    return flag_has_value(arguments, flag) && suits(target, flag);
}

void target_apply_flags(struct target *target, const struct arguments *arguments)
{
    struct experiment *const experiment = &target->experiment;

    if (applies(target, arguments, &threads_flag))
        experiment->threads = (uint32_t)flag_number(arguments, &threads_flag);
    if (applies(target, arguments, &duration_flag))
        experiment->duration_ns = flag_ns(arguments, &duration_flag);
    if (applies(target, arguments, &operations_flag))
        experiment->operations = flag_number(arguments, &operations_flag);
    if (applies(target, arguments, &size_flag))
        experiment->size = flag_number(arguments, &size_flag);
    if (applies(target, arguments, &k_flag))
        experiment->k = (uint32_t)flag_number(arguments, &k_flag);
    if (applies(target, arguments, &updates_flag))
        experiment->updates = (int32_t)flag_number(arguments, &updates_flag);
    if (applies(target, arguments, &memory_flag))
        experiment->memory = (enum memory_model)flag_choice(arguments, &memory_flag);
    if (applies(target, arguments, &ignore_races_flag))
        snprintf(experiment->ignored_races, sizeof experiment->ignored_races, "%s",
                 flag_text(arguments, &ignore_races_flag));
}

static bool add_thread_counts(struct targets *targets, struct target *target,
                              const struct arguments *arguments, struct problem *problem)
{
    struct number_list threads = flag_list(arguments, &threads_flag);

    if (threads.count == 0)
        threads = (struct number_list){1, &target->experiment.threads};
    target_apply_flags(target, arguments);
    for (size_t index = 0; index < threads.count; index++) {
        target->experiment.threads = threads.items[index];
        if (!experiment_check(&target->experiment, &target->info, problem) ||
            !append(targets, target, problem))
            return false;
    }
    return true;
}

bool targets_from_flags(struct targets *targets, const struct arguments *arguments,
                        struct problem *problem)
{
    const enum schedule schedule = (enum schedule)flag_choice(arguments, &schedule_flag);
    struct targets workloads;
    bool ok = workloads_from_flags(&workloads, arguments, schedule, problem);

    *targets = (struct targets){0};
    for (size_t index = 0; ok && index < workloads.count; index++)
        ok = add_thread_counts(targets, &workloads.items[index], arguments, problem);
    targets_free(&workloads);
    if (!ok)
        targets_free(targets);
    return ok;
}
