/* A workload as the parent knows it. The parent never loads a user's code: children do. */
#ifndef ENGINE_WORKLOAD_INFO_H
#define ENGINE_WORKLOAD_INFO_H

#include "record/problem.h"
#include "record/trial.h"

struct reusectl_workload;

struct workload_info {
    char name[NAME_SIZE];
    char summary[TEXT_SIZE];
    char build[NAME_SIZE];
    char path[PATH_SIZE];   /* absolute; empty for a built-in */
    char source[PATH_SIZE]; /* what it was built from, if --workload named a source; else empty */
    char descriptors[NAME_SIZE];
    char nodes[NAME_SIZE];
    bool uses_k;
    bool uses_updates;
    bool has_width;  /* false for a control that reclaims its descriptors */
    bool has_tags;   /* known to report them, so that no wrap reported means none */
    bool has_probes; /* without them only the native schedule can run it */
    bool can_simulate;
    bool can_skip_ahead;
    bool instrumented;       /* compiled with the hooks of `reusectl build` */
    bool has_plain_form;     /* such an object also holds its code without them */
    bool is_program;         /* it has main(), and each run is one execution */
    bool ignores_bits;       /* it is instrumented, and never read config->bits */
    bool has_no_atomics;     /* it is instrumented, and no atomic access was seen in it */
    bool has_unseen_atomics; /* it has atomic instructions that no hook reports */
    char shape[NAME_SIZE];   /* of an adapter; else empty */
    char warning[TEXT_SIZE]; /* of a mistake in its annotations that does not stop it running */
    uint32_t step;
    uint64_t min_size;
    uint64_t max_size;
    uint64_t default_size;
    uint64_t bytes_per_element;

    /* The engine's own. */
    const struct reusectl_workload *plain;
    const struct reusectl_workload *probed;
    const struct reusectl_workload *counting; /* a faster one for a native census, or NULL */
    uint64_t file_stamp;
};

/* The two builds of one source: without probe points and with them. */
void workload_info_from_builds(struct workload_info *info, const struct reusectl_workload *plain,
                               const struct reusectl_workload *probed);

/* Hashes a shared object, and loads and tries it in a child. */
bool workload_info_from_object(struct workload_info *info, const char *path,
                               struct problem *problem);

/*
 * Starts an experiment on a workload info, with the defaults of that schedule for threads, length,
 * size, k and updates. The caller overrides what the user gave, then calls experiment_check().
 */
void experiment_init(struct experiment *experiment, const struct workload_info *info,
                     enum schedule schedule);

/* Refuses what cannot run (k above the size, too little memory, ...), naming the flag. */
bool experiment_check(const struct experiment *experiment, const struct workload_info *info,
                      struct problem *problem);

#endif
