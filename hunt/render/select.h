/* Chooses from a traced run's log the few events that explain its failure. */
#ifndef HUNT_RENDER_SELECT_H
#define HUNT_RENDER_SELECT_H

#include "engine/sim/trace/trace_log.h"

/* Events on their way into a trace. A fold has no text until the end, unless it is a lap's. */
struct draft {
    uint32_t count;
    uint32_t left_out;
    struct trace_event events[TRACE_LOG_ENTRIES];
};

/* Whether the log holds all that the trace needs. If not, the run must be traced again. */
bool log_is_enough(const struct trace_log *log, bool built);
/* Fills in the trace's events, and leaves room for the verdict. */
void select_events(struct trace *trace, const struct trace_log *log);

/* What follows is for the two kinds of workload. */

void draft_from_tags(struct draft *draft, const struct trace_log *log);
void draft_from_accesses(struct draft *draft, const struct trace_log *log,
                         const struct trace *trace);

void draft_add(struct draft *draft, const struct trace_event *event);
void draft_fold(struct draft *draft, int32_t thread, uint64_t operations, uint64_t reuses);
/* Leaves out the events of least importance, the earliest first, until there are so few. */
void draft_abridge(struct draft *draft, uint32_t room);
void event_add_text(struct trace_event *event, const char *text);

#endif
