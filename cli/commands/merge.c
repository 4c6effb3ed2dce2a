#include "cli/output.h"
#include "cli/progress.h"
#include "db/db.h"
#include "engine/interrupt.h"
#include "report/write/escape.h"
#include "report/write/human.h"
#include "report/write/json.h"

#include <stdlib.h>
#include <sys/stat.h>

struct merging {
    struct merge_source *sources;
    size_t count;
    struct progress progress;
};

static bool same_file(const char *one, const char *other)
{
    struct stat first;
    struct stat second;

    return stat(one, &first) == 0 && stat(other, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* Before the database is made, so that a bad source leaves nothing behind. */
static bool gather_sources(struct merging *merging, const struct arguments *arguments,
                           struct problem *problem)
{
    const struct name_list paths = operands(arguments);
    const char *const destination = database_path(arguments, false, problem);

    if (destination == NULL)
        return false;
    merging->sources = calloc(paths.count, sizeof *merging->sources);
    if (merging->sources == NULL)
        return problem_set(problem, EX_OSERR, "out of memory");
    for (size_t index = 0; index < paths.count; index++) {
        struct db *const source = db_open(paths.items[index], DB_READ, problem);

        if (source == NULL)
            return false;
        db_close(source);
        /* This happens the second time that `merge --db all.db *.db` is run. */
        if (same_file(paths.items[index], destination))
            notice("leaving out %s, which is the database to add to", paths.items[index]);
        else
            merging->sources[merging->count++].path = paths.items[index];
    }
    return true;
}

static bool carry_on(void *context, size_t source)
{
    struct merging *const merging = context;

    progress_update(&merging->progress, source, "%s", merging->sources[source].path);
    return !interrupt_pending();
}

static bool add_sources(struct merging *merging, const struct arguments *arguments,
                        struct problem *problem)
{
    const char *const path = database_path(arguments, true, problem);
    struct db *const db = path != NULL ? db_open(path, DB_WRITE, problem) : NULL;

    if (db == NULL)
        return false;
    interrupt_install();
    progress_start(&merging->progress, merging->count, 0);

    const bool merged = db_merge(db, merging->sources, merging->count, carry_on, merging, problem);

    progress_clear(&merging->progress);
    db_close(db);
    return merged;
}

static void put_text(FILE *out, const struct merging *merging)
{
    uint64_t added = 0;

    for (size_t index = 0; index < merging->count; index++) {
        const struct merge_source *const source = &merging->sources[index];

        put_terminal(out, source->path);
        fprintf(out, ": %s trial%s, %s new\n", human_count(source->trials).text,
                plural(source->trials), human_count(source->added).text);
        added += source->added;
    }
    fprintf(out, "Added %s trial%s.\n", human_count(added).text, plural(added));
}

static void put_json(FILE *out, const struct merging *merging)
{
    struct json json = {.out = out};

    json_begin_object(&json, NULL);
    json_uint(&json, "format", 1);
    json_begin_array(&json, "sources");
    for (size_t index = 0; index < merging->count; index++) {
        json_begin_row(&json, NULL);
        json_string(&json, "path", merging->sources[index].path);
        json_uint(&json, "trials", merging->sources[index].trials);
        json_uint(&json, "added", merging->sources[index].added);
        json_end_object(&json);
    }
    json_end_array(&json);
    json_end_object(&json);
}

static int merge(const struct arguments *arguments)
{
    struct merging merging = {0};
    struct output output = {0};
    struct problem problem;
    const bool merged = output_open(&output, arguments, &problem) &&
                        gather_sources(&merging, arguments, &problem) &&
                        add_sources(&merging, arguments, &problem);

    if (merged)
        (output.format == FORMAT_JSON ? put_json : put_text)(output.stream, &merging);

    const int status = merged && output_close(&output, &problem) ? EX_OK : complain(&problem);

    output_discard(&output);
    free(merging.sources);
    interrupt_obey();
    return status;
}

const struct command merge_command = {
    .name = "merge",
    .summary = "Add other databases' trials to one database",
    .description =
        "Adds the trials, soaks, censuses and benchmarks of each FILE that the database does not "
        "have yet. If anything goes wrong, it adds none of them. Merging a file again adds "
        "nothing. "
        "The files may be read-only, in use, or from an earlier release.",
    .operands = "FILE...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .flags =
        (const struct flag_use[]){
            {.flag = &db_flag},
            {.flag = &format_flag},
            {.flag = &output_flag},
            {0},
        },
    .formats = FORMAT_TEXT | FORMAT_JSON,
    .examples =
        (const struct example[]){
            {"--db all.db shard*.db", "Gather the shards of a sweep"},
            {0},
        },
    .run = merge,
};
