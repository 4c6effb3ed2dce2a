/* A word that some thread checks, and the counters that its samples show. */
#ifndef ENGINE_SIM_LAP_CHECKED_WORD_H
#define ENGINE_SIM_LAP_CHECKED_WORD_H

#include "engine/sim/lap/fields.h"
#include "engine/sim/scheduler.h"
#include "record/counter.h"

enum { MOST_WRITES = 256, POINTER_BITS = 48 };

struct checked_word {
    struct held_word word;
    uint32_t site_count;
    const void *sites[MAX_COUNTER_SITES];
    bool holds_pointer;
    uint32_t surveys; /* periods that moved it, and were followed to the end */
    uint32_t write_count;
    uint128_t writes[MOST_WRITES]; /* its values, one write after another */
    struct word_samples samples;
};

/* How a word's samples were taken. */
struct sampling {
    uint32_t period_length;
    double seconds_per_operation;
    bool went_far; /* further than any counter that could be attacked takes to wrap */
};

bool is_checked_at(const struct checked_word *word, const void *site);

/* Whether its samples so far show a counter whose wrap is still to come. */
bool checked_word_has_unwrapped_field(const struct checked_word *word);

/* Adds the counters that its samples show to the log's survey. */
void checked_word_read(const struct checked_word *word, const struct sampling *sampling);

#endif
