#include "hunt/witness/replay.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/strict.h"
#include "cli/targets.h"
#include "db/db.h"
#include "engine/interrupt.h"
#include "engine/runner.h"
#include "hunt/render/render.h"
#include "hunt/render/trace.h"

#include <unistd.h>

static const struct flag confirm_flag = {
    .name = "confirm",
    .help = "run every operation that the witness skips, and compare the results",
};

static const struct flag real_threads_flag = {
    .name = "real-threads",
    .help = "run a built workload's witness on real threads, pausing them only where it says",
};

static const struct flag foreground_flag = {
    .name = "foreground",
    .help = "run in this process, for a debugger, and print only the outcome",
};

/* Static, since a run in the foreground ends in a callback. */
static struct {
    const char *path; /* of the witness; NULL for a stored trial */
    struct witness witness;
    struct stored_trial stored;
    struct workload_info info;
    struct replay replay;
    struct sim_plan plan;
    struct trial_request request;
    struct output output;
    struct progress progress;
    struct trace *trace;
    const struct arguments *arguments;
} self = {.trace = &self.witness.trace};

static bool find_workload(const struct arguments *arguments, const struct experiment *experiment,
                          struct problem *problem)
{
    const char *const object = flag_text(arguments, &workload_flag);
    struct problem inner;

    if (object && experiment->path[0] == '\0')
        return problem_set(problem, EX_USAGE,
                           "--workload says where a shared object is now, and this run was of the "
                           "built-in %s",
                           experiment->workload);
    if (!workload_info_of_experiment(&self.info, experiment, object, &inner))
        return problem_set(problem, inner.status, "%s%s", inner.message,
                           inner.status == EX_NOINPUT ? "; --workload says where it is now" : "");
    return true;
}

/* Under another model, or with other races ignored, a run may rightly end in another way. */
static bool apply_memory_flags(const struct arguments *arguments, struct experiment *experiment,
                               struct problem *problem)
{
    const struct experiment recorded = *experiment;

    if (flag_given(arguments, &memory_flag))
        experiment->memory = (enum memory_model)flag_choice(arguments, &memory_flag);
    if (flag_given(arguments, &ignore_races_flag))
        snprintf(experiment->ignored_races, sizeof experiment->ignored_races, "%s",
                 flag_text(arguments, &ignore_races_flag));
    else if (experiment->memory == MEMORY_SC)
        experiment->ignored_races[0] = '\0';
    self.replay.altered = !same_experiment(&recorded, experiment);
    return experiment_check(experiment, &self.info, problem);
}

static bool check_real_threads(struct problem *problem)
{
    if (!self.info.instrumented)
        return problem_set(problem, EX_USAGE,
                           "--real-threads takes a workload that 'reusectl build' made, and %s is "
                           "not one",
                           self.info.name);
    return self.witness.experiment.memory == MEMORY_SC ||
           problem_set(problem, EX_USAGE,
                       "--real-threads leaves each load to the hardware, so it cannot bring about "
                       "the stale loads of --memory c11; add --memory sc to run without them");
}

static bool prepare_witness(const struct arguments *arguments, struct problem *problem)
{
    struct experiment *const experiment = &self.witness.experiment;
    struct problem inner;

    if (!find_workload(arguments, experiment, problem))
        return false;
    if (self.info.uses_k != (experiment->k != 0))
        return problem_set(problem, EX_DATAERR, "%s: its 'k' does not suit %s", self.path,
                           self.info.name);
    if (self.witness.bits == NO_BITS && !self.info.instrumented)
        return problem_set(problem, EX_DATAERR, "%s: %s needs a width", self.path, self.info.name);
    if (!experiment_check(experiment, &self.info, &inner))
        return problem_set(problem, EX_DATAERR, "%s cannot be run: %s", self.path, inner.message);
    self.replay.confirm = flag_given(arguments, &confirm_flag);
    self.replay.options.real_threads = flag_given(arguments, &real_threads_flag);
    self.request = request_for(&self.info, &self.witness, &self.plan);
    return apply_memory_flags(arguments, experiment, problem) &&
           (!self.replay.options.real_threads || check_real_threads(problem));
}

static bool prepare_trial(const struct arguments *arguments, struct problem *problem)
{
    struct experiment *const experiment = &self.stored.experiment;
    const char *const path = database_path(arguments, false, problem);
    struct db *const db = path ? db_open(path, DB_READ, problem) : NULL;
    const bool found =
        db && db_find_trial(db, flag_text(arguments, &trial_flag), &self.stored, problem);

    db_close(db);
    self.request = (struct trial_request){&self.info, experiment, self.stored.trial.bits,
                                          .seed = self.stored.trial.seed};
    return found && find_workload(arguments, experiment, problem) &&
           apply_memory_flags(arguments, experiment, problem);
}

static bool prepare(const struct arguments *arguments, struct problem *problem)
{
    const struct name_list files = operands(arguments);

    if ((files.count == 1) == flag_given(arguments, &trial_flag))
        return problem_set(problem, EX_USAGE, "replay takes either a witness file or --trial ID");
    if (files.count == 0 && flag_given(arguments, &real_threads_flag))
        return problem_set(problem, EX_USAGE, "--real-threads takes a witness file, not a trial");
    self.arguments = arguments;
    if (files.count == 0)
        return prepare_trial(arguments, problem);
    self.path = files.items[0];
    if (!witness_load(&self.witness, self.path, problem))
        return false;
    trace_from_file(&self.witness);
    return prepare_witness(arguments, problem);
}

static void show_progress(void *progress, uint64_t done, uint64_t total)
{
    struct progress *const bar = progress;

    if (total != bar->total) {
        progress_clear(bar);
        progress_start(bar, total, 0);
    }
    if (total != 0)
        progress_update(bar, done, "running every operation of the lap");
}

static bool run(struct problem *problem)
{
    if (!self.path)
        return replay_trial(&self.replay, self.trace, &self.request, &self.stored.trial, problem);
    self.replay.options.progress = show_progress;
    self.replay.options.context = &self.progress;

    const bool done = replay_witness(&self.replay, &self.witness, &self.info, problem);

    progress_clear(&self.progress);
    return done;
}

static bool print(struct problem *problem)
{
    if (self.output.format == FORMAT_JSON) {
        struct json json = {.out = self.output.stream};

        json_begin_object(&json, NULL);
        render_as_json(&json, self.trace);
        json_end_object(&json);
    } else {
        struct page page = output_page(&self.output);

        render_on_page(&page, self.trace);
        render_end(&page);
    }
    return output_close(&self.output, problem);
}

static int exit_status(void)
{
    const struct trace *const trace = self.trace;

    if (outcome_is_failure(trace->outcome))
        return trace->confirmed || self.witness.skip_ahead ? EXIT_TRIAL_FAILED : EXIT_INCONCLUSIVE;
    if (self.replay.inconclusive)
        return EXIT_INCONCLUSIVE;

    const struct tally tally = {.undecided = trace->undecided,
                                .races_ignored = trace->races_ignored};
    const int status =
        strict_status(self.arguments, EX_OK, &self.info, self.request.experiment, &tally);

    return !trace->confirmed ? strict_object(self.arguments, status, "the witness is not confirmed")
                             : status;
}

static void end_in_foreground(const struct trial *trial)
{
    struct problem problem;

    if (trial->outcome == OUTCOME_ERROR) {
        problem_set(&problem, EX_OSERR, "the run was spoiled: %s", trial->detail);
        _exit(complain(&problem));
    }
    trace_conclude(self.trace, trial);
    if (!print(&problem))
        _exit(complain(&problem));
    _exit(fflush(NULL) == 0 ? exit_status() : EX_IOERR);
}

static _Noreturn void run_in_foreground(void)
{
    if (self.path) {
        replay_begin_here(&self.replay, &self.witness, &self.request, &self.plan);
    } else {
        trace_begin(self.trace, &self.request);
        if (!self.trace->exact)
            replay_note_inexact(self.trace, &self.stored.trial);
    }
    if (self.trace->exact) {
        self.plan.trace = true;
        self.request.plan = &self.plan;
    }
    engine_run_here(&self.request, end_in_foreground);
}

/* A witness that cannot be run any more can still be read. */
static int give_up(const struct arguments *arguments, const struct problem *problem)
{
    struct problem second;

    output_discard(&self.output);
    interrupt_obey();
    if (self.trace->stored && self.trace->event_count != 0 && problem->status != EX_USAGE &&
        !(output_open(&self.output, arguments, &second) && print(&second)))
        complain(&second);
    fflush(stdout);
    return complain(problem);
}

static int replay(const struct arguments *arguments)
{
    struct problem problem;

    if (!prepare(arguments, &problem))
        return give_up(arguments, &problem);
    if (!output_open(&self.output, arguments, &problem))
        return complain(&problem);
    if (flag_given(arguments, &foreground_flag))
        run_in_foreground();
    interrupt_install();
    if (!run(&problem))
        return give_up(arguments, &problem);

    const bool printed = print(&problem);

    output_discard(&self.output);
    interrupt_obey();
    return printed ? exit_status() : complain(&problem);
}

const struct command replay_command = {
    .name = "replay",
    .summary = "Run a witness or a stored trial again, and explain it",
    .description =
        "Gives the cause of a failure, and then its trace, with a column for each thread: what a "
        "thread read, where it was paused, what the others did meanwhile, which check passed "
        "wrongly, and what broke. The exit status is 1 if the run failed. It is 2 if the failure "
        "rests on a lap that was extrapolated, until --confirm runs all of that lap.\n\n"
        "Witnesses and simulated trials repeat exactly. A trial on real threads runs again with "
        "the same parameters and seed, may end differently, and has no trace.\n\n"
        "FILE may be a mail or a log with a witness in it, or - for standard input. A witness of "
        "your own workload loads or builds that workload, and so runs its code. If the workload "
        "is gone or has changed, the trace that was saved in the witness is shown.",
    .operands = "[FILE]",
    .max_operands = 1,
    .flags =
        (const struct flag_use[]){
            {.flag = &trial_flag},
            {.flag = &confirm_flag},
            {.flag = &real_threads_flag},
            {.flag = &foreground_flag},
            {.flag = &workload_flag,
             .fallback = "",
             .one = true,
             .help = "where the run's shared object or source file is now"},
            {.flag = &memory_flag,
             .fallback = "",
             .help = "run under this memory model, in place of the recorded one"},
            {.flag = &ignore_races_flag},
            {.flag = &strict_flag},
            {.flag = &db_flag},
            {.flag = &format_flag},
            {.flag = &output_flag},
            {0},
        },
    .formats = FORMAT_TEXT | FORMAT_JSON | FORMAT_HTML,
    .examples =
        (const struct example[]){
            {"stack.witness", "Show the trace of a witness"},
            {"stack.witness --output trace.html", "The same, as a timeline to share"},
            {"stack.witness --confirm --real-threads", "Run every operation, on real threads"},
            {0},
        },
    .run = replay,
};
