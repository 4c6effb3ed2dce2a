/* What one run of stress or soak has seen. Its size does not grow with the number of trials. */
#ifndef RECORD_RUN_H
#define RECORD_RUN_H

#include "record/summary.h"

/* The first trial of one experiment and width to end in some outcome other than ok. */
struct first_failure {
    size_t summary;
    struct trial trial;
};

/* Start from all zeros. */
struct run_log {
    struct findings findings;
    struct first_failure *first_failures; /* oldest first */
    size_t first_failure_count;
    struct tally total; /* outcomes, undecided trials and ignored races only */

    /* The first `planned_count` summaries were meant to get trials. */
    size_t planned_count;
    uint64_t *planned_widths; /* for each of them, bit b for b bits; from malloc(), or NULL */

    uint64_t seed;
    int64_t started_ms;
    uint64_t elapsed_ns;
    const char *cut_short; /* why the run could not do its work; else NULL */
};

/* False if memory ran out. */
bool run_log_add(struct run_log *log, const struct experiment *experiment, const struct host *host,
                 const struct trial *trial);
/* NULL if there was no such trial. */
const struct trial *run_log_first_failure(const struct run_log *log, size_t summary, uint32_t bits,
                                          enum outcome outcome);
/* Whether that width had trials, even spoiled ones, or was meant to. */
bool run_log_covers(const struct run_log *log, size_t summary, uint32_t bits);
/* Lists up to `most` failures in the findings, widest first. False if memory ran out. */
bool run_log_list_failures(struct run_log *log, size_t most);
void run_log_free(struct run_log *log);

#endif
