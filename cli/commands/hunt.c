#include "hunt/hunt.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/targets.h"
#include "engine/interrupt.h"
#include "hunt/render/render.h"
#include "hunt/render/trace.h"
#include "report/write/human.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

struct hunt_command {
    struct targets targets;
    struct hunt hunt;
    struct output output;
    struct output witness_output;
    const char *witness_path;
    bool found;
    struct witness witness;
    struct trace trace;
};

static bool plan(struct hunt_command *self, const struct arguments *arguments,
                 struct problem *problem)
{
    struct hunt *const hunt = &self->hunt;

    if (!workloads_from_flags(&self->targets, arguments, SCHEDULE_SIM, problem))
        return false;

    struct target *const target = &self->targets.items[0];

    target_apply_flags(target, arguments);
    *hunt = (struct hunt){
        .info = &target->info,
        .experiment = target->experiment,
        .fixed = {flag_given(arguments, &threads_flag), flag_given(arguments, &size_flag),
                  flag_given(arguments, &k_flag), flag_given(arguments, &updates_flag)},
        .bits = (uint32_t)flag_number(arguments, &bits_flag),
        .budget_ns = flag_ns(arguments, &for_flag),
        .skip_ahead = flag_given(arguments, &skip_ahead_flag),
    };
    if (!target->info.can_simulate)
        return problem_set(problem, EX_USAGE,
                           "this flavour of %s needs real threads, and a hunt simulates them",
                           target->info.name);
    if (hunt->skip_ahead && !(target->info.can_skip_ahead && target->info.has_width))
        return problem_set(problem, EX_USAGE,
                           "--skip-ahead takes a workload with a skip_ahead() function, and %s "
                           "has none",
                           target->info.name);
    return experiment_check(&target->experiment, &target->info, problem);
}

static bool open_outputs(struct hunt_command *self, const struct arguments *arguments,
                         struct problem *problem)
{
    const char *const results = flag_text(arguments, &output_flag);

    self->witness_path = flag_text(arguments, &witness_flag);
    if (self->witness_path && strcmp(self->witness_path, results ? results : "-") == 0)
        return problem_set(problem, EX_USAGE,
                           "--witness needs a file of its own: the story goes there, unless "
                           "--output names another");
    return output_open(&self->output, arguments, problem) &&
           (!self->witness_path || output_open_file(&self->witness_output, arguments, &witness_flag,
                                                    self->witness_path, problem));
}

/* Empty if the hunt can make a counter wrap, or if there is none to wrap. */
static void describe_reach(const struct hunt *hunt, char *text, size_t size)
{
    if (hunt->can_wrap || !hunt->info->has_width)
        return;
    if (hunt->operations_per_sequence == 0) {
        snprintf(text, size,
                 "%s issued no tag when it ran alone, so the hunt cannot aim at wraparound; see "
                 "reusectl_tag_issued().",
                 hunt->info->name);
        return;
    }
    snprintf(text, size,
             "One wrap at %" PRIu32 " bits would take about %s (extrapolated), more than the "
             "budget of %s, so this hunt looks for other bugs only. To see what a wrap would "
             "break, add --skip-ahead%s.",
             hunt->bits, human_seconds(hunt->wrap_seconds).text,
             human_seconds((double)hunt->budget_ns / 1e9).text,
             hunt->info->can_skip_ahead ? "" : ", once the workload has a skip_ahead() function");
}

static void show_progress(const struct hunt *hunt)
{
    static const char *const phases[] = {"searching", "shrinking", "running a whole lap"};

    progress_update(hunt->context, 0, "%s, %s runs", phases[hunt->phase],
                    human_count(hunt->runs).text);
}

static bool save_witness(struct hunt_command *self, struct problem *problem)
{
    if (!witness_write(self->witness_output.stream, &self->witness))
        return problem_set(problem, EX_OSERR, "out of memory");
    return output_close(&self->witness_output, problem);
}

static bool explain(struct hunt_command *self, struct problem *problem)
{
    struct sim_plan interleaving;
    const struct trial_request request =
        request_for(self->hunt.info, &self->witness, &interleaving);
    struct attempt attempt;

    return trace_record(&self->trace, &request, &attempt, problem) &&
           (same_ending(&attempt.ending, &self->witness.ending) ||
            trace_refuse_unrepeatable(&self->trace, problem));
}

static bool search(struct hunt_command *self, struct problem *problem)
{
    struct hunt *const hunt = &self->hunt;
    struct trace *const trace = &self->trace;
    struct progress progress;

    hunt_survey(hunt);
    describe_reach(hunt, trace->note, sizeof trace->note);
    /* It is in the results too, but those are a long wait away. */
    if (trace->note[0] != '\0' && !interrupt_pending() && isatty(STDERR_FILENO))
        notice("%s", trace->note);
    progress_start(&progress, 0, hunt->budget_ns);
    hunt->tick = show_progress;
    hunt->context = &progress;
    self->found = hunt_search(hunt, &self->witness);
    hunt->context = NULL;
    progress_clear(&progress);
    if (self->found)
        return (!self->witness_path || save_witness(self, problem)) && explain(self, problem);
    snprintf(trace->workload, sizeof trace->workload, "%s", hunt->info->name);
    trace->bits = hunt->bits;
    trace->exact = true;
    trace->skip_ahead = hunt->skip_ahead;
    trace->operations = hunt->operations;
    if (hunt->runs == 0 && !interrupt_pending())
        return problem_set(problem, hunt->errors ? EX_OSERR : EX_TEMPFAIL, "no run finished: %s",
                           hunt->errors ? hunt->last_error : "the budget is too short");
    return true;
}

static void print_json(const struct hunt_command *self)
{
    const struct hunt *const hunt = &self->hunt;
    struct json json = {.out = self->output.stream};
    char seed[24];

    snprintf(seed, sizeof seed, "%" PRIu64, hunt->seed);
    json_begin_object(&json, NULL);
    render_as_json(&json, &self->trace);
    json_string(&json, "witness", self->found ? self->witness_path : NULL);
    json_begin_object(&json, "search");
    json_string(&json, "seed", seed);
    json_uint(&json, "runs", hunt->runs);
    json_uint(&json, "errors", hunt->errors);
    json_uint(&json, "operations", hunt->operations);
    json_uint(&json, "laps", hunt->laps);
    json_bool(&json, "wrap_in_reach", hunt->can_wrap);
    json_number(&json, "wrap_seconds", hunt->wrap_seconds > 0 ? hunt->wrap_seconds : NAN);
    json_end_object(&json);
    json_end_object(&json);
}

static void print_page(const struct hunt_command *self)
{
    const struct hunt *const hunt = &self->hunt;
    struct page page = output_page(&self->output);

    render_on_page(&page, &self->trace);
    if (!self->found) {
        page_say(&page, TONE_PLAIN,
                 "Nothing failed in %s simulated run%s of %s operations in all, in which a held "
                 "tag came round again %s time%s. A search proves nothing of the schedules that it "
                 "did not try.",
                 human_count(hunt->runs).text, plural(hunt->runs),
                 human_count(hunt->operations).text, human_count(hunt->laps).text,
                 plural(hunt->laps));
    } else if (self->witness_path) {
        page_say(&page, TONE_PLAIN,
                 "The witness is saved, shrunk from %" PRIu32 " move%s to %" PRIu32 ":",
                 hunt->turns_found, plural(hunt->turns_found), self->witness.interleaving.length);
        page_command(&page, (const char *const[]){
                                "reusectl", "replay",
                                self->witness_path[0] == '-' ? "--" : self->witness_path,
                                self->witness_path[0] == '-' ? self->witness_path : NULL, NULL});
    } else {
        page_say(&page, TONE_PLAIN,
                 "To save this run, hunt again with --seed %" PRIu64 " --witness FILE.",
                 hunt->seed);
    }
    if (hunt->errors != 0)
        page_say(&page, TONE_WARNING, "%s run%s could not be finished; the last: %s.",
                 human_count(hunt->errors).text, plural(hunt->errors), hunt->last_error);
    render_end(&page);
}

static bool go_hunting(struct hunt_command *self, const struct arguments *arguments,
                       struct problem *problem)
{
    if (!plan(self, arguments, problem) || !open_outputs(self, arguments, problem))
        return false;
    self->hunt.seed = root_seed(arguments, true);
    interrupt_install();
    if (!search(self, problem))
        return false;
    (self->output.format == FORMAT_JSON ? print_json : print_page)(self);
    return output_close(&self->output, problem);
}

static int hunt(const struct arguments *arguments)
{
    static struct hunt_command self;
    struct problem problem;
    const bool done = go_hunting(&self, arguments, &problem);

    output_discard(&self.output);
    output_discard(&self.witness_output);
    targets_free(&self.targets);
    interrupt_obey();
    if (!done)
        return complain(&problem);
    return self.found ? EXIT_TRIAL_FAILED : EX_OK;
}

const struct command hunt_command = {
    .name = "hunt",
    .summary = "Search for a schedule that breaks a width, and explain it",
    .description =
        "Runs simulated threads under schedules that hold a thread until the tag in its hand is "
        "issued again, mixed with random and priority-based ones that find other bugs. The first "
        "failure is shrunk and told as a story, and the exit status is 1.\n\n"
        "The hunt picks small numbers of threads and small sizes, unless you fix them. It stores "
        "nothing in the database: an aimed search says nothing about probability.",
    .flags =
        (const struct flag_use[]){
            {.flag = &workload_flag, .one = true},
            {.flag = &bits_flag, .required = true, .one = true},
            {.flag = &for_flag, .fallback = "60s", .help = "give up after this long"},
            {.flag = &witness_flag},
            {.flag = &skip_ahead_flag},
            {.flag = &threads_flag, .one = true},
            {.flag = &size_flag},
            {.flag = &k_flag},
            {.flag = &updates_flag},
            {.flag = &descriptors_flag, .one = true},
            {.flag = &nodes_flag, .one = true},
            {.flag = &seed_flag},
            {.flag = &db_flag, .help = "accepted for scripts' sake; a hunt stores nothing"},
            {.flag = &format_flag},
            {.flag = &output_flag},
            {0},
        },
    .formats = FORMAT_TEXT | FORMAT_JSON | FORMAT_HTML,
    .examples =
        (const struct example[]){
            {"--bits 16 --witness bst.witness", "Break the tree at 16 bits, and keep the schedule"},
            {"--workload kcas --bits 32 --skip-ahead", "See what a wrap at 32 bits would break"},
            {"--workload ./mine.so --bits 48 --for 10m", "Look for bugs that need no wraparound"},
            {0},
        },
    .run = hunt,
};
