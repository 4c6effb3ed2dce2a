/* Counters that were discovered in a workload without annotations. */
#ifndef RECORD_COUNTER_H
#define RECORD_COUNTER_H

#include "record/trial.h"

enum { MAX_COUNTERS = 16, MAX_COUNTER_SITES = 8 };

/* A field of a word that some thread checks, and that moves steadily as operations repeat. */
struct found_counter {
    char place[TEXT_SIZE]; /* the word, for people */
    char site[TEXT_SIZE];  /* a line that checks it */
    uint32_t site_count;
    uint64_t sites[MAX_COUNTER_SITES]; /* the code that checks it, as from symbols_offset() */
    uint32_t word_bits;
    uint32_t low_bit; /* within the word */
    uint32_t bits;
    bool counts_down;
    double operations_per_wrap; /* at the fastest mix of operations that was tried */
    double wrap_seconds;        /* extrapolated from the simulator's speed */
    double plain_wrap_seconds;  /* from the top rate of the code without hooks; 0 if unknown */
};

struct found_counters {
    uint32_t count; /* the narrowest comes first */
    struct found_counter items[MAX_COUNTERS];
};

#endif
