#include "cli/args/describe.h"
#include "cli/output.h"
#include "cli/targets.h"
#include "report/write/escape.h"
#include "report/write/json.h"
#include "workloads/registry.h"

#include <string.h>

/* What to list: the shared objects and built-ins named, or else every built-in. */
static bool nth_workload_info(const struct targets *named, size_t index, struct workload_info *info)
{
    if (named->count > 0) {
        if (index < named->count)
            *info = named->items[index].info;
        return index < named->count;
    }

    const struct builtin *const builtin = builtin_at(index);

    if (builtin != NULL)
        workload_info_from_builds(info, builtin->plain, builtin->probed);
    return builtin != NULL;
}

static bool is_usual_flavour(const struct workload_info *info)
{
    return info->path[0] != '\0' || builtin_find(info->name, NULL, NULL)->plain == info->plain;
}

static bool runs_under(const struct workload_info *info, enum schedule schedule)
{
    if (schedule == SCHEDULE_SIM)
        return info->has_probes && info->can_simulate;
    return schedule == SCHEDULE_NATIVE || info->has_probes;
}

/* "reuse debra hp", or "reuse/debra reuse/rcu"; empty unless there is a choice. */
static struct phrase flavours_of(const char *name)
{
    const struct targets all = {0};
    struct phrase flavours = {""};
    struct workload_info info;
    size_t count = 0;

    for (size_t index = 0; nth_workload_info(&all, index, &info); index++) {
        if (strcmp(info.name, name) != 0)
            continue;
        phrase_add(&flavours, " %s%s%s", info.descriptors, info.nodes[0] != '\0' ? "/" : "",
                   info.nodes);
        count++;
    }
    return count > 1 ? flavours : (struct phrase){""};
}

static void put_line(FILE *out, const char *name, const char *summary)
{
    enum { NAME_COLUMNS = 20 };
    const int length = (int)strlen(name);

    fputs("  ", out);
    put_terminal(out, name);
    fprintf(out, "%*s ", length < NAME_COLUMNS ? NAME_COLUMNS - length : 0, "");
    put_terminal(out, summary);
    fputc('\n', out);
}

static void list_text(FILE *out, const struct targets *named)
{
    const char *heading = "\nFlavours (--descriptors, or --descriptors/--nodes)\n";
    struct workload_info info;

    fputs("Workloads\n", out);
    for (size_t index = 0; nth_workload_info(named, index, &info); index++) {
        if (is_usual_flavour(&info))
            put_line(out, info.name, info.summary);
    }
    for (size_t index = 0; nth_workload_info(named, index, &info); index++) {
        const struct phrase flavours = flavours_of(info.name);

        if (info.path[0] == '\0' && is_usual_flavour(&info) && flavours.text[0] != '\0') {
            fprintf(out, "%s  for %-16s%s\n", heading, info.name, flavours.text);
            heading = "";
        }
    }
    fputs("\nSchedules\n", out);
    for (enum schedule schedule = 0; schedule < SCHEDULE_COUNT; schedule++)
        put_line(out, schedule_name(schedule), schedule_summary(schedule));
}

static const char *or_null(const char *text)
{
    return text[0] != '\0' ? text : NULL;
}

static void put_workload(struct json *json, const struct workload_info *info)
{
    json_begin_row(json, NULL);
    json_string(json, "name", info->name);
    json_string(json, "descriptors", or_null(info->descriptors));
    json_string(json, "nodes", or_null(info->nodes));
    json_bool(json, "default", is_usual_flavour(info));
    json_string(json, "build", info->build);
    json_begin_array(json, "schedules");
    for (enum schedule schedule = 0; schedule < SCHEDULE_COUNT; schedule++) {
        if (runs_under(info, schedule))
            json_string(json, NULL, schedule_name(schedule));
    }
    json_end_array(json);
    json_string(json, "summary", info->summary);
    json_end_object(json);
}

static void list_json(FILE *out, const struct targets *named)
{
    struct json json = {.out = out};
    struct workload_info info;

    json_begin_object(&json, NULL);
    json_uint(&json, "format", 1);
    json_begin_array(&json, "workloads");
    for (size_t index = 0; nth_workload_info(named, index, &info); index++)
        put_workload(&json, &info);
    json_end_array(&json);
    json_begin_array(&json, "schedules");
    for (enum schedule schedule = 0; schedule < SCHEDULE_COUNT; schedule++) {
        json_begin_row(&json, NULL);
        json_string(&json, "name", schedule_name(schedule));
        json_string(&json, "summary", schedule_summary(schedule));
        json_end_object(&json);
    }
    json_end_array(&json);
    json_end_object(&json);
}

static void put_row(FILE *out, const char *kind, const char *name, const char *summary)
{
    fprintf(out, "%s,", kind);
    put_csv_field(out, name);
    fputc(',', out);
    put_csv_field(out, summary);
    fputc('\n', out);
}

static void list_csv(FILE *out, const struct targets *named)
{
    struct workload_info info;

    put_row(out, "kind", "name", "summary");
    for (size_t index = 0; nth_workload_info(named, index, &info); index++) {
        if (is_usual_flavour(&info))
            put_row(out, "workload", info.name, info.summary);
    }
    for (enum schedule schedule = 0; schedule < SCHEDULE_COUNT; schedule++)
        put_row(out, "schedule", schedule_name(schedule), schedule_summary(schedule));
}

static int list(const struct arguments *arguments)
{
    struct problem problem;
    struct targets named;
    struct output output;

    if (!workloads_from_flags(&named, arguments, SCHEDULE_NATIVE, &problem))
        return complain(&problem);

    const bool opened = output_open(&output, arguments, &problem);

    if (opened && output.format == FORMAT_JSON)
        list_json(output.stream, &named);
    else if (opened && output.format == FORMAT_CSV)
        list_csv(output.stream, &named);
    else if (opened)
        list_text(output.stream, &named);
    targets_free(&named);
    return opened && output_close(&output, &problem) ? EX_OK : complain(&problem);
}

const struct command list_command = {
    .name = "list",
    .summary = "Show the workloads and schedules",
    .description = "Prints a line for each built-in workload and each schedule. The broken-* "
                   "workloads have real bugs, to show that each detector fires.",
    .flags =
        (const struct flag_use[]){
            {.flag = &workload_flag,
             .fallback = "",
             .help =
                 "only these workloads; a source is built, and an object is loaded and checked"},
            {.flag = &format_flag},
            {.flag = &output_flag},
            {0},
        },
    .formats = FORMAT_TEXT | FORMAT_JSON | FORMAT_CSV,
    .examples =
        (const struct example[]){
            {"", "Show everything"},
            {"--workload mine.cpp --format json", "See which schedules can run your workload"},
            {0},
        },
    .run = list,
};
