#include "hunt/hunt.h"
#include "cli/campaign.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/targets.h"
#include "engine/hang_limit.h"
#include "engine/interrupt.h"
#include "hunt/render/render.h"
#include "hunt/render/trace.h"
#include "hunt/summary.h"
#include "report/write/human.h"
#include "sweep/top_rate.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static const struct flag runs_flag = {
    .name = "runs",
    .type = FLAG_NUMBER,
    .min = 1,
    .help = "give up after so many runs; unlike --for, this is the same search on any machine",
};

struct hunt_command {
    struct targets targets;
    struct hunt hunt;
    struct output output;
    struct output witness_output;
    const char *witness_path;
    bool found;
    struct witness witness;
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
        .bits = flag_given(arguments, &bits_flag) ? (uint32_t)flag_number(arguments, &bits_flag)
                                                  : MAX_BITS,
        .budget_ns = flag_ns(arguments, &for_flag),
        .max_runs = flag_number(arguments, &runs_flag),
        .skip_ahead = flag_given(arguments, &skip_ahead_flag),
    };
    if (!target->info.can_simulate)
        return problem_set(problem, EX_USAGE,
                           "this flavour of %s needs real threads, and a hunt simulates them",
                           target->info.name);
    if (!target->info.instrumented && !flag_given(arguments, &bits_flag))
        return problem_set(problem, EX_USAGE,
                           "hunt needs --bits for %s: the width of its sequence numbers",
                           target->info.name);
    if (target->info.ignores_bits && flag_given(arguments, &bits_flag))
        return problem_set(
            problem, EX_USAGE,
            "%s ignores --bits: it never reads config->bits, so its counters have the widths that "
            "its code gives them. Leave the flag out, and the hunt finds those",
            target->info.name);
    if (hunt->skip_ahead && !target->info.instrumented &&
        !(target->info.can_skip_ahead && target->info.has_width))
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
                           "--witness needs a file of its own: the trace goes there, unless "
                           "--output names another");
    return output_open(&self->output, arguments, problem) &&
           (!self->witness_path || output_open_file(&self->witness_output, arguments, &witness_flag,
                                                    self->witness_path, problem));
}

static void show_progress(const struct hunt *hunt)
{
    static const char *const phases[] = {"searching", "shrinking",
                                         "confirming, by running a whole lap"};

    progress_update(hunt->context, 0, "%s, %s runs", phases[hunt->phase],
                    human_count(hunt->runs).text);
}

static bool save_witness(struct hunt_command *self, struct problem *problem)
{
    if (!witness_write(self->witness_output.stream, &self->witness))
        return problem_set(problem, EX_OSERR, "out of memory");
    return output_close(&self->witness_output, problem);
}

/* The trace of a hunt in which nothing failed has a heading, and no events. */
static void describe_pass(const struct hunt *hunt, struct trace *trace)
{
    const struct found_counters *const counters = &hunt->survey.counters;

    *trace = (struct trace){.bits = hunt->bits,
                            .memory = hunt->experiment.memory,
                            .counters = *counters,
                            .built = hunt->info->instrumented,
                            .program = hunt->info->is_program,
                            .undecided = hunt->undecided != 0,
                            .exact = true,
                            .skip_ahead = hunt->skip_ahead,
                            .confirmed =
                                hunt->coverage.laps_fast_forwarded == 0 &&
                                !(hunt->skip_ahead && hunt->laps != 0 && !hunt->info->instrumented),
                            .operations = hunt->operations,
                            .races_ignored = hunt->races_ignored};
    if (hunt->info->ignores_bits)
        trace->bits = counters->count != 0 ? counters->items[0].bits : NO_BITS;
    snprintf(trace->workload, sizeof trace->workload, "%s", hunt->info->name);
    snprintf(trace->ignored_races, sizeof trace->ignored_races, "%s",
             hunt->experiment.ignored_races);
}

static void add_note(struct trace *trace, struct phrase note)
{
    const size_t length = strlen(trace->note);

    if (note.text[0] != '\0')
        snprintf(trace->note + length, sizeof trace->note - length, "%s%s", length != 0 ? " " : "",
                 note.text);
}

/* The pause that wraps a counter depends on the code's own speed, not on the simulator's. */
static void time_plain_form(struct hunt_command *self)
{
    static struct census census;
    const struct found_counters *const counters = &self->hunt.survey.counters;

    if (counters->count == 0)
        return;
    measure_top_rates(&self->targets.items[0], counters, self->hunt.seed, 0, &census);

    const double wraps_a_second =
        ldexp((double)census.counters[0].top_rate, -(int)counters->items[0].bits);

    hunt_set_plain_rate(&self->hunt, wraps_a_second * counters->items[0].operations_per_wrap);
}

static bool search(struct hunt_command *self, struct problem *problem)
{
    struct hunt *const hunt = &self->hunt;
    struct trace *const trace = &self->witness.trace;
    struct progress progress;

    hunt_survey(hunt);
    time_plain_form(self);

    const struct phrase reach = hunt_describe_reach(hunt);

    /* It is in the results too, but those are a long wait away. */
    if (reach.text[0] != '\0' && !hunt->info->instrumented && !interrupt_pending() &&
        isatty(STDERR_FILENO))
        notice("%s", reach.text);
    progress_start(&progress, 0, hunt->budget_ns);
    hunt->tick = show_progress;
    hunt->context = &progress;
    self->found = hunt_search(hunt, &self->witness);
    hunt->context = NULL;
    progress_clear(&progress);
    if (hunt->result == HUNT_REFUSED) {
        *problem = hunt->problem;
        return false;
    }
    if (self->found && self->witness_path && !save_witness(self, problem))
        return false;
    if (!self->found)
        describe_pass(hunt, trace);
    add_note(trace, hunt_describe_doubt(hunt, &self->witness));
    if (!self->found || !hunt->info->instrumented)
        add_note(trace, reach);
    if (!self->found && hunt->runs == 0 && !interrupt_pending())
        return problem_set(
            problem, hunt->errors ? EX_OSERR : EX_TEMPFAIL, "no run finished: %s",
            hunt->errors ? hunt->last_error
            : hunt->info->has_unseen_atomics
                ? "the budget is too short, or a thread spins in code that no hook sees"
                : "the budget is too short");
    return true;
}

static void print_json(const struct hunt_command *self)
{
    struct json json = {.out = self->output.stream};

    json_begin_object(&json, NULL);
    render_as_json(&json, &self->witness.trace);
    json_string(&json, "witness", self->found ? self->witness_path : NULL);
    hunt_summarize_as_json(&json, &self->hunt);
    json_end_object(&json);
}

static void print_replay_command(struct page *page, const struct hunt_command *self)
{
    const char *words[6] = {"reusectl", "replay"};
    size_t count = 2;

    page_say(
        page, TONE_PLAIN, "The witness is saved, shrunk from %" PRIu32 " turn%s to %" PRIu32 ":",
        self->hunt.turns_found, plural(self->hunt.turns_found), self->witness.interleaving.length);
    if (self->hunt.result == HUNT_INCONCLUSIVE && self->witness.trace.skipped_operations != 0)
        words[count++] = "--confirm";
    if (self->witness_path[0] == '-')
        words[count++] = "--";
    words[count] = self->witness_path;
    page_command(page, words);
}

static void print_page(const struct hunt_command *self)
{
    const struct hunt *const hunt = &self->hunt;
    struct page page = output_page(&self->output);

    render_on_page(&page, &self->witness.trace);
    if (!self->found)
        hunt_summarize_on_page(&page, hunt);
    else if (self->witness_path)
        print_replay_command(&page, self);
    else
        page_say(&page, TONE_PLAIN,
                 "To save this run, hunt again with --seed %" PRIu64 " --witness FILE.",
                 hunt->seed);
    if (hunt->errors != 0)
        page_say(&page, TONE_WARNING, "%s run%s spoiled; the last: %s.",
                 human_count(hunt->errors).text, hunt->errors == 1 ? " was" : "s were",
                 hunt->last_error);
    render_end(&page);
}

/* Why a pass rests on something that was not checked, or NULL. */
static const char *unchecked_part(const struct hunt *hunt)
{
    const struct workload_info *const info = hunt->info;

    if (info->has_no_atomics || info->has_unseen_atomics)
        return info->has_no_atomics ? "no atomic access was seen" : "some atomics have no hooks";
    if (hunt->survey.cut_short)
        return "the survey of counters was cut short";
    if (hunt->single_ending)
        return "a failure did not repeat in a fresh process";
    if (hunt->real_laps_only)
        return "fast-forward proved wrong about this workload";
    if (hunt->vacuous == hunt->runs)
        return "the adapter let nothing through";
    if (hunt->undecided != 0)
        return "some histories were undecided";
    if (hunt->errors != 0)
        return "some runs were spoiled";
    if (hunt->races_ignored != 0)
        return "data races were passed over";
    if (info->instrumented ? hunt->survey.open_bits != 0 || hunt->coverage.laps_out_of_reach != 0
                           : info->has_width && !hunt->can_wrap)
        return "a wrap was out of reach";
    if (hunt_made_no_lap(hunt))
        return "no thread was held through a whole lap";
    return NULL;
}

static int exit_status(const struct hunt *hunt, const struct arguments *arguments)
{
    const char *const unchecked = flag_given(arguments, &strict_flag) ? unchecked_part(hunt) : NULL;

    if (hunt->result != HUNT_NOTHING)
        return hunt->result == HUNT_FAILED ? EXIT_TRIAL_FAILED : EXIT_INCONCLUSIVE;
    if (unchecked)
        notice("--strict is not met: %s", unchecked);
    return unchecked ? EXIT_INCONCLUSIVE : EX_OK;
}

static bool go_hunting(struct hunt_command *self, const struct arguments *arguments,
                       struct problem *problem)
{
    if (!plan(self, arguments, problem) || !open_outputs(self, arguments, problem))
        return false;
    self->hunt.seed = root_seed(arguments, true);
    hang_limit_fix(flag_ns(arguments, &hang_timeout_flag));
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
    const int status = done ? exit_status(&self.hunt, arguments) : EX_OK;

    output_discard(&self.output);
    output_discard(&self.witness_output);
    targets_free(&self.targets);
    interrupt_obey();
    return done ? status : complain(&problem);
}

const struct command hunt_command = {
    .name = "hunt",
    .summary = "Search for a schedule that breaks a width, and explain it",
    .description =
        "Runs simulated threads, and holds one just before it checks a word until the others have "
        "brought that word back to the same value (ABA). Random and priority-based interleavings "
        "look for other bugs. The first failure is shrunk and shown as a trace.\n\n"
        "The exit status is 1 if a run failed with every operation really run, and 2 if a failure "
        "was found that the budget was too short to confirm. If nothing fails, the hunt says what "
        "it covered.\n\n"
        "The hunt picks small numbers of threads and small sizes, unless you fix them. It stores "
        "nothing in the database, because an aimed search says nothing about probability.",
    .flags =
        (const struct flag_use[]){
            {.flag = &workload_flag, .one = true},
            {.flag = &bits_flag,
             .one = true,
             .help = "width of the sequence number; leave it out for code with widths of its own"},
            {.flag = &for_flag, .fallback = "60s", .help = "give up after this long"},
            {.flag = &runs_flag},
            {.flag = &witness_flag},
            {.flag = &skip_ahead_flag,
             .help =
                 "accept a failure whose lap was skipped over, without running every operation"},
            {.flag = &memory_flag},
            {.flag = &ignore_races_flag},
            {.flag = &hang_timeout_flag},
            {.flag = &strict_flag},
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
            {"--workload stack.cpp",
             "Build your own code, find its counters, and try to break them"},
            {"--bits 16 --witness bst.witness", "Break the tree at 16 bits, and keep the schedule"},
            {"--workload kcas --bits 32 --skip-ahead", "See what a wrap at 32 bits would break"},
            {"--workload test.c --memory c11", "Look for memory-order bugs in a test program"},
            {0},
        },
    .run = hunt,
};
