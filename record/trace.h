/* How a simulated run went, in few enough events to read. */
#ifndef RECORD_TRACE_H
#define RECORD_TRACE_H

#include "record/counter.h"

enum { TRACE_MAX_EVENTS = 60, TRACE_NO_THREAD = -1 };

enum trace_kind {
    TRACE_SAY, /* the workload's own words */
    TRACE_ISSUE,
    TRACE_TAKE,
    TRACE_HELD,
    TRACE_MATCH,
    TRACE_MISMATCH,
    TRACE_FALSE_MATCH,
    TRACE_WRITE,
    TRACE_MISS,
    TRACE_DAMAGE,
    TRACE_STUCK,
    TRACE_FOLD, /* operations that are not told one by one */
    TRACE_SKIP,
    TRACE_VERDICT,
    TRACE_KINDS
};

/* The higher, the sooner an event is left out. */
enum trace_rank { RANK_ESSENTIAL, RANK_OUTLINE, RANK_ACTION, RANK_DETAIL, RANK_ASIDE };

struct trace_event {
    uint32_t kind;
    uint32_t rank;
    int32_t thread;
    uint64_t operation;  /* which one it belongs to, counting from 1; 0 for none */
    uint64_t operations; /* folded */
    uint64_t reuses;     /* of the counter in question: folded, skipped, or between two issues */
    char site[NAME_SIZE];
    char text[TEXT_SIZE];
};

struct trace {
    char workload[NAME_SIZE];
    uint32_t bits;
    uint32_t threads;
    uint64_t size;
    uint32_t k;
    enum outcome outcome;
    char detail[TEXT_SIZE];
    bool traced;     /* the run was watched for false matches */
    bool wrapped;    /* the tag that matched falsely came back by going all the way round */
    bool exact;      /* false for a new run on real threads */
    bool skip_ahead; /* a counter was moved, in place of running operations */
    bool confirmed;  /* some run that skipped no operation has ended in this way */
    struct found_counters counters;
    uint64_t operations;
    uint64_t false_matches; /* at sites that can do harm */
    uint64_t reuses;        /* between the two issues of the tag that matched falsely */
    char note[3 * TEXT_SIZE];
    uint32_t events_left_out;
    uint32_t event_count;
    struct trace_event events[TRACE_MAX_EVENTS];
};

#endif
