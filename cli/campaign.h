/* What stress and soak share: each trial is stored as it ends, and the results are printed last. */
#ifndef CLI_CAMPAIGN_H
#define CLI_CAMPAIGN_H

#include "cli/output.h"
#include "cli/progress.h"
#include "cli/targets.h"
#include "db/db.h"
#include "engine/engine.h"
#include "record/run.h"

extern const struct flag fail_fast_flag;    /* switch */
extern const struct flag verbose_flag;      /* switch */
extern const struct flag hang_timeout_flag; /* time */

/* What a target's setup() has declined to run. Such a trial tests nothing, and is not stored. */
struct refusals {
    uint64_t counts[MAX_BITS + 1]; /* by bits */
    char detail[TEXT_SIZE];        /* of the latest */
};

/* Start from all zeros. */
struct campaign {
    const struct arguments *arguments;
    struct targets targets;
    struct shard shard;
    uint64_t started_ns;
    uint64_t budget_ns; /* 0 for none */

    struct host host;
    struct output output;
    struct db *db;
    const char *database; /* for replay commands; NULL where they need not name it */
    struct progress progress;
    struct run_log log;        /* its first summaries are those of the targets, in their order */
    struct refusals *refusals; /* for each target */
    uint64_t finished;
    bool silent;            /* it speaks only of trouble */
    bool stopped;           /* by a problem, or by --fail-fast */
    struct problem problem; /* its status is EX_OK while there is none */
};

/*
 * These two return false with campaign->problem filled in. The first gives `widths` to each target
 * that has no width of its own, and writes no file. The second opens the output and the database.
 */
bool campaign_plan(struct campaign *campaign, const struct arguments *arguments, uint64_t widths);
bool campaign_open(struct campaign *campaign);

/* Refuses a budget that is too short for one trial of each target, or of each cell. */
bool campaign_check_budget(struct campaign *campaign, bool each_cell);

/* For a run that is not meant to reach every width: one with no trial is then left unmentioned. */
void campaign_expect_no_width(struct campaign *campaign);

/* The place among the targets of the one that a request is for. */
size_t campaign_target_of(const struct campaign *campaign, const struct trial_request *request);

/* The widths that a target's setup() has refused so steadily that they need no more trials. */
uint64_t campaign_refused_widths(const struct campaign *campaign, size_t target);

/* Of the budget, less what it takes to stop; UINT64_MAX if there is none. */
uint64_t campaign_time_left(const struct campaign *campaign);

/* Stores a finished trial and logs it. False if the run is to end. */
bool campaign_record(struct campaign *campaign, const struct trial_request *request,
                     const struct trial_result *result);

/* Call it when the last trial has ended. A run that tested nothing gets a problem. */
void campaign_conclude(struct campaign *campaign);

/* The run's results in the output's format, listing that many failures. */
void campaign_render(struct campaign *campaign, size_t failures);

/* Closes the output, tells any problem, applies --strict, and returns the exit status. */
int campaign_end(struct campaign *campaign);

#endif
