/* Puts the accesses of a built workload into words. */
#ifndef ENGINE_SIM_TRACE_WORDING_H
#define ENGINE_SIM_TRACE_WORDING_H

#include "engine/sim/trace/trace_log.h"
#include "engine/sim/trace/words.h"
#include "engine/sim/weak_memory.h"

struct step {
    struct access access;
    bool unfinished; /* what it wrote is not known */
    bool is_stale;
    struct stale_access stale;
};

void set_source_line(struct trace_event *event, const void *code);
/* Sets the entry's kind, its text, and what it says of the access. */
void word_step(struct trace_entry *entry, const struct step *step);
void word_race(struct trace_entry *entry, const struct data_race *race);

#endif
