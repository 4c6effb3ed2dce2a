#include "cli/args/flags.h"

#include "cli/args/values.h"
#include "record/trial.h"

const struct flag workload_flag = {
    .name = "workload",
    .type = FLAG_NAMES,
    .fallback = "bst",
    .help = "a name from 'reusectl list', a C, C++ or Rust source, or a shared object",
};

const struct flag schedule_flag = {
    .name = "schedule",
    .type = FLAG_CHOICE,
    .choices = (const char *const[]){[SCHEDULE_CHAOS] = "chaos",
                                     [SCHEDULE_NATIVE] = "native",
                                     [SCHEDULE_SIM] = "sim",
                                     [SCHEDULE_COUNT] = NULL},
    .fallback = "chaos",
    .help = "real threads with injected stalls, real threads alone, or simulated threads",
};

const struct flag threads_flag = {
    .name = "threads",
    .type = FLAG_LIST,
    .min = 1,
    .max = MAX_THREADS,
    .help = "worker threads, real or simulated",
};

const struct flag duration_flag = {
    .name = "duration",
    .type = FLAG_TIME,
    .min = NS_PER_MS,
    .max = NS_PER_YEAR,
    .help = "length of a trial on real threads, 100ms unless given",
};

const struct flag operations_flag = {
    .name = "operations",
    .type = FLAG_NUMBER,
    .min = 1,
    .max = UINT64_C(1) << 48,
    .help = "length of a simulated trial",
};

const struct flag size_flag = {
    .name = "size",
    .type = FLAG_NUMBER,
    .min = 1,
    .max = MAX_SIZE,
    .help = "key range or array length",
};

const struct flag k_flag = {
    .name = "k",
    .type = FLAG_NUMBER,
    .min = 1,
    .max = MAX_K,
    .help = "words in each k-CAS",
};

const struct flag updates_flag = {
    .name = "updates",
    .type = FLAG_NUMBER,
    .argument = "PERCENT",
    .max = 100,
    .help = "share of operations that are updates",
};

const struct flag descriptors_flag = {
    .name = "descriptors",
    .type = FLAG_CHOICES,
    .choices = (const char *const[]){"reuse", "fast", "mixed", "debra", "hp", "rcu", "floor",
                                     "fast-floor", NULL},
    .help = "how descriptors are reused or reclaimed",
};

const struct flag nodes_flag = {
    .name = "nodes",
    .type = FLAG_CHOICES,
    .choices = (const char *const[]){"debra", "rcu", NULL},
    .help = "how the tree's nodes are reclaimed",
};

const struct flag memory_flag = {
    .name = "memory",
    .type = FLAG_CHOICE,
    .choices =
        (const char *const[]){[MEMORY_SC] = "sc", [MEMORY_C11] = "c11", [MEMORY_COUNT] = NULL},
    .help = "memory model of simulated threads; sc, sequential consistency, unless given",
};

const struct flag ignore_races_flag = {
    .name = "ignore-races",
    .type = FLAG_TEXT,
    .argument = "PLACES",
    .longest = TEXT_SIZE - 1,
    .help = "under c11, pass over data races: all, volatile, or those at FILE, FILE:LINE or "
            "FUNCTION, with "
            "commas between",
};

const struct flag strict_flag = {
    .name = "strict",
    .help = "exit with status 2 where a pass rests on something that was not checked",
};

const struct flag bits_flag = {
    .name = "bits",
    .type = FLAG_LIST,
    .min = MIN_BITS,
    .max = MAX_BITS,
    .help = "width of the sequence number",
};

const struct flag trials_flag = {
    .name = "trials",
    .type = FLAG_NUMBER,
    .min = 1,
    .max = 1000000000,
    .help = "trials for each width",
};

const struct flag for_flag = {
    .name = "for",
    .type = FLAG_TIME,
    .min = NS_PER_MS,
    .max = 100 * NS_PER_YEAR,
    .help = "time budget of the whole command",
};

const struct flag shard_flag = {
    .name = "shard",
    .type = FLAG_SHARD,
    .help = "run only share I of N, counting from 0",
};

const struct flag preset_flag = {
    .name = "preset",
    .type = FLAG_CHOICE,
    .choices = (const char *const[]){"paper", NULL},
    .help = "start from the paper's set-up; other flags override it",
};

const struct flag seed_flag = {
    .name = "seed",
    .type = FLAG_NUMBER,
    .help = "root of every random choice; drawn when absent",
};

const struct flag db_flag = {
    .name = "db",
    .type = FLAG_FILE,
    .help = "the database; else $REUSECTL_DB, else $XDG_DATA_HOME/reusectl/trials.db",
};

const struct flag format_flag = {
    .name = "format",
    .type = FLAG_CHOICE,
    /* In the order of enum format. */
    .choices = (const char *const[]){"text", "json", "csv", "svg", "html", "junit", NULL},
    .fallback = "text",
    .help = "form of the results",
};

const struct flag output_flag = {
    .name = "output",
    .type = FLAG_FILE,
    .help = "write the results here; the extension implies the format",
};

const struct flag counts_flag = {
    .name = "counts",
    .type = FLAG_FILE,
    .help = "read a table of bits, trials and failures, not the database; - is standard input",
};

const struct flag at_flag = {
    .name = "at",
    .type = FLAG_LIST,
    .min = MIN_BITS,
    .max = MAX_BITS,
    .fallback = "16,24,32,48",
    .help = "widths to estimate the time to failure for",
};

const struct flag since_flag = {
    .name = "since",
    .type = FLAG_TIME,
    .min = NS_PER_MS,
    .max = 100 * NS_PER_YEAR,
    .help = "only trials this recent",
};

const struct flag witness_flag = {
    .name = "witness",
    .type = FLAG_FILE,
    .help = "save the failing interleaving here",
};

const struct flag skip_ahead_flag = {
    .name = "skip-ahead",
    .help = "move an owner's counter forward in place of running those operations",
};

const struct flag trial_flag = {
    .name = "trial",
    .type = FLAG_TEXT,
    .argument = "ID",
    .help = "a stored trial",
};
