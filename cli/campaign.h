/* What stress and soak share: each trial is stored as it ends, and the run is told at its end. */
#ifndef CLI_CAMPAIGN_H
#define CLI_CAMPAIGN_H

#include "cli/output.h"
#include "cli/progress.h"
#include "cli/targets.h"
#include "db/db.h"
#include "engine/engine.h"
#include "record/run.h"

extern const struct flag fail_fast_flag; /* switch */
extern const struct flag verbose_flag;   /* switch */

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
    struct run_log log; /* its first summaries are those of the targets, in their order */
    uint64_t finished;
    bool stopped;           /* by a problem, or by --fail-fast */
    struct problem problem; /* its status is EX_OK while there is none */
};

/* These return false with campaign->problem filled in. Only the last touches a file. */
bool campaign_plan(struct campaign *campaign, const struct arguments *arguments);
/* Refuses a budget that is too short for that many trials of each target. */
bool campaign_check_budget(struct campaign *campaign, uint64_t trials);
/* With `silent`, neither the seed nor a wait for the database is mentioned. */
bool campaign_open(struct campaign *campaign, bool silent);

/* Of the budget, less what it takes to stop; UINT64_MAX if there is none. */
uint64_t campaign_time_left(const struct campaign *campaign);

/* Stores a finished trial and logs it. False if the run is to end. */
bool campaign_record(struct campaign *campaign, const struct trial_request *request,
                     const struct trial_result *result);

/* Call it when the last trial has ended. A run that tested nothing gets a problem. */
void campaign_conclude(struct campaign *campaign);

/* The run's results in the output's format, listing that many failures. */
void campaign_render(struct campaign *campaign, size_t failures);

/* Closes the output, tells any problem, frees everything, and returns the exit status. */
int campaign_end(struct campaign *campaign);

#endif
