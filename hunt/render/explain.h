/* Says in plain sentences why a run failed. It claims no more than the run has shown. */
#ifndef HUNT_RENDER_EXPLAIN_H
#define HUNT_RENDER_EXPLAIN_H

#include "engine/sim/trace/trace_log.h"
#include "report/write/phrase.h"

#include <stddef.h>

/* Fills in the cause, the explanation and the legend of a trace that has its events. */
void explain_failure(struct trace *trace, const struct trace_log *log, uint32_t step);

/* "stack.hpp:312" or a probe point. Unless `before_function` is NULL, the function follows. */
const char *event_source(const struct trace_event *event, const char *before_function, char *text,
                         size_t size);

/* "about 3 ms (extrapolated from ...)", by the plain form's speed where that was measured. */
struct phrase describe_wrap_time(const struct found_counter *counter);

#endif
