#include "cli/output.h"
#include "cli/targets.h"
#include "db/db.h"
#include "engine/interrupt.h"
#include "engine/runner.h"
#include "hunt/render/render.h"
#include "hunt/render/trace.h"

#include <inttypes.h>
#include <unistd.h>

static const struct flag foreground_flag = {
    .name = "foreground",
    .help = "run in this process, for a debugger, and print only the outcome",
};

/* Static, since a run in the foreground ends in a callback. */
static struct replay {
    const char *path; /* of the witness; NULL for a stored trial */
    struct witness witness;
    struct stored_trial stored;
    struct workload_info info;
    struct sim_plan plan;
    struct trial_request request;
    struct output output;
    struct trace trace;
} self;

static bool find_workload_info(const struct arguments *arguments,
                               const struct experiment *experiment, struct problem *problem)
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

static bool load_witness(const struct arguments *arguments, struct problem *problem)
{
    const struct experiment *const experiment = &self.witness.experiment;
    struct problem inner;

    if (!witness_load(&self.witness, self.path, problem) ||
        !find_workload_info(arguments, experiment, problem))
        return false;
    if (self.info.uses_k != (experiment->k != 0))
        return problem_set(problem, EX_DATAERR, "%s: its 'k' does not suit %s", self.path,
                           self.info.name);
    if (!experiment_check(experiment, &self.info, &inner))
        return problem_set(problem, EX_DATAERR, "%s cannot be run: %s", self.path, inner.message);
    self.request = request_for(&self.info, &self.witness, &self.plan);
    return true;
}

static bool load_trial(const struct arguments *arguments, struct problem *problem)
{
    const struct experiment *const experiment = &self.stored.experiment;
    const char *const path = database_path(arguments, false, problem);
    struct db *const db = path ? db_open(path, DB_READ, problem) : NULL;
    const bool found =
        db && db_find_trial(db, flag_text(arguments, &trial_flag), &self.stored, problem);

    db_close(db);
    if (!found || !find_workload_info(arguments, experiment, problem))
        return false;
    self.request = (struct trial_request){&self.info, experiment, self.stored.trial.bits,
                                          .seed = self.stored.trial.seed};
    return experiment_check(experiment, &self.info, problem);
}

static bool load(const struct arguments *arguments, struct problem *problem)
{
    const struct name_list files = operands(arguments);

    if ((files.count == 1) == flag_given(arguments, &trial_flag))
        return problem_set(problem, EX_USAGE, "replay takes either a witness file or --trial ID");
    self.path = files.count == 1 ? files.items[0] : NULL;
    return self.path ? load_witness(arguments, problem) : load_trial(arguments, problem);
}

static void note_inexact(void)
{
    const struct trial *const stored = &self.stored.trial;

    snprintf(self.trace.note, sizeof self.trace.note,
             "This replay is not exact: real threads ran again with the same parameters and seed, "
             "and their timing differs. The stored outcome is %s%s%s. For a run that repeats, with "
             "a story, use hunt or --schedule sim.",
             outcome_name(stored->outcome), stored->detail[0] != '\0' ? ": " : "", stored->detail);
}

static bool run_on_real_threads(struct problem *problem)
{
    struct attempt attempt;

    if (!trace_attempt(&self.request, &attempt, NULL, problem))
        return false;
    trace_begin(&self.trace, &self.request);
    trace_conclude(&self.trace, &attempt.trial);
    note_inexact();
    return true;
}

static bool run_simulated(struct problem *problem)
{
    const struct trial *const stored = &self.stored.trial;
    struct attempt attempt;

    if (!trace_record(&self.trace, &self.request, &attempt, problem))
        return false;

    const bool same = self.path ? same_ending(&attempt.ending, &self.witness.ending)
                                : stored->outcome == OUTCOME_ERROR ||
                                      (attempt.trial.outcome == stored->outcome &&
                                       attempt.trial.operations == stored->operations);

    return same || problem_set(problem, EX_DATAERR,
                               "the run no longer goes as it was recorded: the workload %s has "
                               "changed since, or does not repeat itself",
                               self.info.name);
}

static bool print(struct problem *problem)
{
    if (self.output.format == FORMAT_JSON) {
        struct json json = {.out = self.output.stream};

        json_begin_object(&json, NULL);
        render_as_json(&json, &self.trace);
        json_end_object(&json);
    } else {
        struct page page = output_page(&self.output);

        render_on_page(&page, &self.trace);
        render_end(&page);
    }
    return output_close(&self.output, problem);
}

static int exit_status(void)
{
    return outcome_is_failure(self.trace.outcome) ? EXIT_TRIAL_FAILED : EX_OK;
}

static void end_in_foreground(const struct trial *trial)
{
    struct problem problem;

    if (trial->outcome == OUTCOME_ERROR) {
        problem_set(&problem, EX_OSERR, "the run was spoiled: %s", trial->detail);
        _exit(complain(&problem));
    }
    trace_conclude(&self.trace, trial);
    if (!print(&problem))
        _exit(complain(&problem));
    _exit(fflush(NULL) == 0 ? exit_status() : EX_IOERR);
}

static _Noreturn void run_in_foreground(void)
{
    trace_begin(&self.trace, &self.request);
    if (self.trace.exact) {
        self.plan.trace = true;
        self.request.plan = &self.plan;
    } else {
        note_inexact();
    }
    for (uint32_t index = 0; index < self.witness.interleaving.length; index++)
        self.trace.skip_ahead |= self.witness.interleaving.turns[index].kind == TURN_SKIP;
    engine_run_here(&self.request, end_in_foreground);
}

static int replay(const struct arguments *arguments)
{
    struct problem problem;

    if (!load(arguments, &problem) || !output_open(&self.output, arguments, &problem))
        return complain(&problem);
    if (flag_given(arguments, &foreground_flag))
        run_in_foreground();
    interrupt_install();

    const bool simulated = self.request.experiment->schedule == SCHEDULE_SIM;
    const bool done =
        (simulated ? run_simulated : run_on_real_threads)(&problem) && print(&problem);

    output_discard(&self.output);
    interrupt_obey();
    return done ? exit_status() : complain(&problem);
}

const struct command replay_command = {
    .name = "replay",
    .summary = "Run a witness or a stored trial again, and explain it",
    .description =
        "Tells a failure in columns, a thread each: who took which tag, where that thread was "
        "held, how many reuses went by, which check passed wrongly, which write did the damage, "
        "and what broke. The exit status is 1 if the run failed.\n\n"
        "Witnesses and simulated trials repeat exactly. A trial on real threads runs again with "
        "the same parameters and seed, may end differently, and has no story. FILE may be - for "
        "standard input. A witness of a shared object loads that object, and so runs its code.",
    .operands = "[FILE]",
    .max_operands = 1,
    .flags =
        (const struct flag_use[]){
            {.flag = &trial_flag},
            {.flag = &foreground_flag},
            {.flag = &workload_flag,
             .fallback = "",
             .one = true,
             .help = "where the run's shared object is now"},
            {.flag = &db_flag},
            {.flag = &format_flag},
            {.flag = &output_flag},
            {0},
        },
    .formats = FORMAT_TEXT | FORMAT_JSON | FORMAT_HTML,
    .examples =
        (const struct example[]){
            {"bst.witness", "Tell the story of a witness"},
            {"bst.witness --output story.html", "The same, as a timeline to share"},
            {0},
        },
    .run = replay,
};
