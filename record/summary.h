/* Trials added up: what the database's queries return, and what reports read. */
#ifndef RECORD_SUMMARY_H
#define RECORD_SUMMARY_H

#include "record/census.h"

#include <stddef.h>

/* The trials of one width. One that was spoiled counts in outcomes[OUTCOME_ERROR] only. */
struct tally {
    uint64_t outcomes[OUTCOME_COUNT];
    uint64_t undecided;   /* those of outcomes[OUTCOME_OK] whose history could not be judged */
    uint64_t unexplained; /* failures of no known kind: a counts file gives none */
    uint64_t races_ignored;
    uint64_t operations;
    uint64_t elapsed_ns;
    uint64_t tagged_trials; /* trials that reported their wraps */
    uint64_t wraps;         /* over those trials */
    uint64_t highest_sequence;
};

/* One experiment on one kind of machine. */
struct summary {
    struct experiment experiment;
    struct host host;    /* the first, where several were pooled */
    uint32_t host_count; /* host names pooled; 0 where there is no host, as in a counts file */
    bool unlike_hosts;   /* pooled only because the user asked */
    struct tally widths[MAX_BITS + 1]; /* by bits */
    struct census *census;             /* from malloc(), or NULL; findings_free() frees it */
};

/* One calendar day, in local time. */
struct day {
    char date[sizeof "2024-12-31"];
    uint64_t trials;
    uint64_t failures;
    uint64_t undecided;
    uint64_t errors;        /* spoiled trials */
    uint64_t soaked_ns;     /* time that soaks spent in trials */
    uint64_t soaks;         /* soaks that ran */
    uint64_t stepped_aside; /* soaks that found the same soak running */
};

struct failure {
    struct trial trial;
    char workload[NAME_SIZE];
    enum schedule schedule;
    uint32_t threads;
    char host[TEXT_SIZE];
};

/* Which stored trials to look at. All zeros selects everything. */
struct filter {
    const char *const *workloads; /* names, in any letter case */
    size_t workload_count;
    const uint32_t *threads;
    size_t thread_count;
    uint32_t schedules; /* bit s stands for enum schedule s */
    uint64_t widths;    /* bit b stands for b bits */
    const char *host;   /* a host's name */
    int64_t since_ms;   /* Unix time */
    bool pool_hosts;    /* pool unlike machines too */
};

/* All that a report is made from. Start from all zeros; the arrays come from malloc(). */
struct findings {
    struct summary *summaries;
    size_t summary_count;
    struct day *days; /* oldest first, idle ones included */
    size_t day_count;
    struct failure *failures; /* newest first */
    size_t failure_count;
};

uint64_t tally_failures(const struct tally *tally);
/* Passes and failures, but not spoiled trials. */
uint64_t tally_trials(const struct tally *tally);
/* Passes in which everything was checked: the undecided ones are left out. */
uint64_t tally_decided_passes(const struct tally *tally);
/* False too where nobody knows. */
bool tally_never_wrapped(const struct tally *tally);
void tally_add(struct tally *total, const struct tally *part);

void summary_add_trial(struct summary *summary, const struct trial *trial);
/* All widths together. */
struct tally summary_total(const struct summary *summary);

/* Appends a summary with no trials; NULL if memory ran out. Earlier summaries may move. */
struct summary *findings_add(struct findings *findings, const struct experiment *experiment,
                             const struct host *host);
void findings_free(struct findings *findings);

#endif
