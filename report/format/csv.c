/*
 * Tables for spreadsheets and pandas. A value that does not exist is an empty field. Scripts may
 * count columns, so a new one goes at the end of the row.
 */
#include "report/analysis.h"
#include "report/write/escape.h"

#include <inttypes.h>
#include <math.h>

#define EXPERIMENT_COLUMNS                                                                 \
    "workload,schedule,threads,trial_seconds,trial_operations,size,k,updates,descriptors," \
    "nodes,build,method,host,cpu,cores"

#define MODEL_COLUMNS "memory,ignored_races,fixed_width"

/* Each of these starts a further field. */
static void put_text(FILE *out, const char *text)
{
    fputc(',', out);
    put_csv_field(out, text);
}

static void put_if(FILE *out, bool exists, uint64_t value)
{
    fputc(',', out);
    if (exists)
        fprintf(out, "%" PRIu64, value);
}

static void put_count(FILE *out, uint64_t value)
{
    put_if(out, true, value);
}

static void put_nonzero(FILE *out, uint64_t value)
{
    put_if(out, value > 0, value);
}

static void put_real(FILE *out, double value)
{
    fputc(',', out);
    if (isfinite(value))
        fprintf(out, "%.9g", value);
}

static void put_experiment(FILE *out, const struct experiment *experiment, const struct host *host,
                           bool known)
{
    put_csv_field(out, known ? experiment->workload : experiment->path);
    put_text(out, known ? schedule_name(experiment->schedule) : "");
    put_nonzero(out, experiment->threads);
    put_real(out, experiment->duration_ns > 0 ? (double)experiment->duration_ns / 1e9 : NAN);
    put_nonzero(out, experiment->operations);
    put_nonzero(out, experiment->size);
    put_nonzero(out, experiment->k);
    put_if(out, known && experiment->updates >= 0, (uint64_t)experiment->updates);
    put_text(out, experiment->descriptors);
    put_text(out, experiment->nodes);
    put_text(out, experiment->build);
    put_if(out, known, experiment->method);
    put_text(out, host->name);
    put_text(out, host->cpu);
    put_nonzero(out, host->cores);
}

static void put_model(FILE *out, const struct experiment *experiment, bool known)
{
    const bool modelled = known && experiment->schedule == SCHEDULE_SIM;

    put_text(out, modelled ? memory_model_name(experiment->memory) : "");
    put_text(out, experiment->ignored_races);
    put_count(out, experiment->fixed_width);
}

static void put_width(FILE *out, const struct analysis *analysis, uint32_t bits)
{
    const struct summary *const summary = analysis->summary;
    const struct tally *const tally = &summary->widths[bits];
    const struct interval interval = failure_interval(tally);
    const bool known = has_parameters(summary);

    put_experiment(out, &summary->experiment, &summary->host, known);
    put_nonzero(out, bits);
    put_count(out, tally_trials(tally));
    put_count(out, tally_failures(tally));
    put_count(out, tally->outcomes[OUTCOME_ERROR]);
    put_real(out, interval.low);
    put_real(out, interval.high);
    for (enum outcome outcome = OUTCOME_OK; outcome <= OUTCOME_FAULT; outcome++)
        put_if(out, known || outcome == OUTCOME_OK, tally->outcomes[outcome]);
    put_if(out, known, tally->operations);
    put_if(out, tally->tagged_trials > 0, tally->wraps);
    put_real(out, bits != NO_BITS ? probability_of(sigmoid_hazard(&analysis->fit, bits, 0)) : NAN);
    put_real(out, census_hazard(analysis, bits));
    put_real(out, predicted_hazard(analysis, bits));
    put_count(out, tally->undecided);
    put_if(out, known, tally->outcomes[OUTCOME_RACE]);
    put_if(out, known, tally->races_ignored);
    put_model(out, &summary->experiment, known);
    fputc('\n', out);
}

void report_csv(FILE *out, const struct report *report)
{
    fputs(EXPERIMENT_COLUMNS ",bits,trials,failures,errors,low,high", out);
    for (enum outcome outcome = OUTCOME_OK; outcome <= OUTCOME_FAULT; outcome++)
        put_text(out, outcome_name(outcome));
    fputs(",operations,wraps,sigmoid,aliases_per_trial,predicted_hazard,undecided,race,races_"
          "ignored," MODEL_COLUMNS "\n",
          out);
    for (size_t index = 0; index < report->findings->summary_count; index++) {
        const struct analysis analysis = analyse(&report->findings->summaries[index]);

        for (uint32_t bits = 0; bits <= MAX_BITS; bits++) {
            if (was_tried(&analysis.summary->widths[bits]) ||
                (analysis.census_predicts && bits >= MIN_BITS))
                put_width(out, &analysis, bits);
        }
    }
}

void report_trials_header(FILE *out)
{
    fputs(EXPERIMENT_COLUMNS
          ",id,started,bits,seed,trial_size,outcome,detail,operations,wraps,"
          "highest_sequence,elapsed_seconds,undecided,races_ignored," MODEL_COLUMNS "\n",
          out);
}

void report_trial_row(FILE *out, const struct experiment *experiment, const struct host *host,
                      const struct trial *trial)
{
    put_experiment(out, experiment, host, true);
    put_text(out, trial->id);
    put_text(out, iso_date(trial->started_ms).text);
    put_nonzero(out, trial->bits);
    put_count(out, trial->seed);
    put_count(out, trial->size);
    put_text(out, outcome_name(trial->outcome));
    put_text(out, trial->detail);
    put_count(out, trial->operations);
    put_if(out, trial->wraps >= 0, (uint64_t)trial->wraps);
    put_if(out, trial->wraps >= 0, trial->highest_sequence);
    put_real(out, (double)trial->elapsed_ns / 1e9);
    put_count(out, trial->undecided);
    put_count(out, trial->races_ignored);
    put_model(out, experiment, true);
    fputc('\n', out);
}
