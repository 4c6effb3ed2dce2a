/*
 * The cache of workloads that were built from a source named by --workload.
 *
 * For each recipe's key there is a list of the files that its last build read, KEY.inputs. Hashing
 * those files as they are now gives an id, and the cache is current if KEY-ID.so exists. So an
 * object is never replaced, and a run that is using one is not disturbed when its source is edited
 * and built again. Files appear by rename(), whole. The lock only saves building twice.
 */
#include "compile/build.h"
#include "compile/inputs.h"
#include "engine/load/elf_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { KEPT_SECONDS = 30 * 24 * 60 * 60 };

struct entry {
    struct path folder;
    struct path stem; /* FOLDER/KEY */
    const struct recipe *recipe;
};

static bool make_usable(const char *path)
{
    if (access(path, F_OK) != 0 && strlen(path) > 1 && make_usable(path_folder(path).text))
        mkdir(path, 0700);
    return access(path, W_OK | X_OK) == 0;
}

/* Anyone may make names in the temporary folder, and what we find there will be run. */
static bool is_private(const char *path)
{
    struct stat status;

    return lstat(path, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
           (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

static bool find_folder(struct path *folder, struct problem *problem)
{
    const char *const cache = getenv("XDG_CACHE_HOME");
    const char *const home = getenv("HOME");

    /* The XDG specification has a relative path ignored. */
    *folder = (struct path){""};
    if (cache && cache[0] == '/')
        *folder = path_format("%s/reusectl", cache);
    else if (home && home[0] == '/' && access(home, F_OK) == 0)
        *folder = path_format("%s/.cache/reusectl", home);
    if (make_usable(folder->text))
        return true;
    *folder = path_format("%s/reusectl-cache-%ju", temporary_folder(), (uintmax_t)geteuid());
    return (make_usable(folder->text) && is_private(folder->text)) ||
           problem_set(problem, EX_CANTCREAT,
                       "there is nowhere to keep the built workload: neither your cache folder nor "
                       "%s is yours to write; set $XDG_CACHE_HOME, or use 'reusectl build'",
                       folder->text);
}

static struct path object_path(const struct entry *entry, uint64_t id)
{
    return path_format("%s-%016" PRIx64 ".so", entry->stem.text, id);
}

static struct path list_path(const struct entry *entry)
{
    return path_format("%s.inputs", entry->stem.text);
}

/* Its section headers come last, so an object that was cut short fails this. */
static bool is_whole(const char *object)
{
    struct elf_file file;
    size_t size;
    const bool whole = elf_file_open(&file, object) && elf_file_section(&file, ".dynsym", &size);

    elf_file_close(&file);
    return whole;
}

static bool look_up(const struct entry *entry, struct path *object)
{
    struct words inputs = {0};
    size_t size = 0;
    char *const list = file_read(list_path(entry).text, &size);

    for (size_t at = 0; list && at < size; at += strlen(list + at) + 1)
        words_add(&inputs, list + at);
    *object = object_path(entry, inputs_hash(recipe_hash(entry->recipe), &inputs));
    words_free(&inputs);
    free(list);
    return is_whole(object->text);
}

static bool close_written(FILE *out)
{
    const bool written = !ferror(out);

    return fclose(out) == 0 && written;
}

/* Without the list the workload is only built again, so failure here is no problem. */
static void store_list(const struct entry *entry, const struct build *build)
{
    const struct path list = path_format("%s/inputs", build->folder.text);
    FILE *const out = fopen(list.text, "we");

    for (size_t index = 0; out && index < build->inputs.count; index++)
        fwrite(build->inputs.items[index], 1, strlen(build->inputs.items[index]) + 1, out);
    if (out && close_written(out))
        rename(list.text, list_path(entry).text);
}

static bool store_object(const struct build *build, const char *object, struct problem *problem)
{
    const struct path draft = path_format("%s/whole.so", build->folder.text);

    if (is_whole(object))
        return true;

    FILE *const out = fopen(draft.text, "we");

    if (out && !bundle_write(&build->bundle, out, problem)) {
        fclose(out);
        return false;
    }
    return (out && close_written(out) && rename(draft.text, object) == 0) ||
           problem_set(problem, EX_IOERR, "cannot write %s: %s", object, strerror(errno));
}

static bool build_entry(const struct entry *entry, struct path *object,
                        const struct compile_log *log, struct problem *problem)
{
    struct timespec started;
    struct build build;

    clock_gettime(CLOCK_REALTIME, &started);
    if (!build_open(&build, entry->recipe, entry->folder.text, log, problem))
        return false;
    if (isatty(fileno(log->diagnostics)))
        log->notice("building %s", entry->recipe->name);

    const bool built = build_run(&build, problem);
    /* The compiler may then have read something other than what was hashed. */
    const bool edited = built && inputs_changed_since(&build.inputs, started);

    *object =
        object_path(entry, edited ? build.bundle.id ^ (uint64_t)started.tv_nsec : build.bundle.id);

    const bool ok = built && store_object(&build, object->text, problem);

    if (ok && !edited)
        store_list(entry, &build);
    build_close(&build);
    return ok;
}

static bool is_ours(const char *name)
{
    return starts_with(name, "reusectl-build-") || strspn(name, "0123456789abcdef") == 16;
}

static void remove_unused(const char *path)
{
    DIR *const folder = opendir(path);
    const time_t limit = time(NULL) - KEPT_SECONDS;
    const struct dirent *entry;

    while (folder && (entry = readdir(folder))) {
        const struct path file = path_format("%s/%s", path, entry->d_name);
        struct stat status;

        if (is_ours(entry->d_name) && lstat(file.text, &status) == 0 && status.st_atime < limit &&
            status.st_mtime < limit)
            folder_remove(file.text);
    }
    if (folder)
        closedir(folder);
}

/* The time of modification is left alone, since the engine watches it. */
static void mark_used(const char *path)
{
    const struct timespec times[] = {{.tv_nsec = UTIME_NOW}, {.tv_nsec = UTIME_OMIT}};

    utimensat(AT_FDCWD, path, times, 0);
}

static bool find_or_build(const struct entry *entry, struct path *object,
                          const struct compile_log *log, struct problem *problem)
{
    if (look_up(entry, object))
        return true;
    remove_unused(entry->folder.text);

    const int lock =
        open(path_format("%s.lock", entry->stem.text).text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);

    if (lock >= 0)
        flock(lock, LOCK_EX);

    const bool ok = look_up(entry, object) || build_entry(entry, object, log, problem);

    if (lock >= 0)
        close(lock);
    return ok;
}

bool compile_cached(const char *source, struct cached_workload *found,
                    const struct compile_log *log, struct problem *problem)
{
    const struct compile_request request = {.files = &source, .file_count = 1};
    struct recipe recipe;
    struct entry entry = {.recipe = &recipe};
    struct path object;
    bool ok = recipe_make(&recipe, &request, problem) && find_folder(&entry.folder, problem);

    if (ok) {
        entry.stem = path_format("%s/%016" PRIx64, entry.folder.text, recipe_key(&recipe));
        ok = find_or_build(&entry, &object, log, problem);
    }
    if (ok) {
        mark_used(object.text);
        memcpy(found->object, object.text, PATH_SIZE);
        snprintf(found->source, PATH_SIZE, "%s",
                 recipe.crate.text[0] ? recipe.crate.text : recipe.sources.items[0]);
    }
    recipe_free(&recipe);
    return ok;
}
