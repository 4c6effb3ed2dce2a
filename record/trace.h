/* How a simulated run went, in few enough events to read. */
#ifndef RECORD_TRACE_H
#define RECORD_TRACE_H

#include "record/counter.h"

enum { TRACE_MAX_EVENTS = 60, TRACE_NO_THREAD = -1, TRACE_OUTPUT_SIZE = 4096 };

enum trace_kind {
    TRACE_SAY, /* the workload's own words, or a call and its result */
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
    TRACE_FOLD, /* operations that are not shown one by one */
    TRACE_SKIP,
    TRACE_VERDICT,
    /* The rest occur only in workloads without annotations. */
    TRACE_READ,
    TRACE_STALE,
    TRACE_FENCE,
    TRACE_LIBRARY_CALL,
    TRACE_BLOCKED,
    TRACE_RACE,
    TRACE_KINDS
};

/* The higher, the sooner an event is left out. */
enum trace_rank { RANK_ESSENTIAL, RANK_OUTLINE, RANK_ACTION, RANK_DETAIL, RANK_ASIDE };

struct trace_event {
    uint32_t kind;
    uint32_t rank;
    int32_t thread;
    uint64_t operation;   /* which one it belongs to, counting from 1; 0 for none */
    uint64_t operations;  /* folded */
    uint64_t reuses;      /* of the counter in question: folded, skipped, or between two issues */
    char site[NAME_SIZE]; /* a probe point's name, or a source file's */
    uint32_t line;        /* in that file; else 0 */
    char function[NAME_SIZE];
    char text[TEXT_SIZE];
};

struct trace {
    char workload[NAME_SIZE];
    uint32_t bits; /* where the code ignores --bits, its counter's; NO_BITS if it has none */
    uint32_t threads;
    uint64_t size;
    uint32_t k;
    enum memory_model memory;
    char ignored_races[TEXT_SIZE];
    struct found_counters counters;
    bool built;   /* the workload has the compiler's hooks in place of annotations */
    bool program; /* it has main() */

    enum outcome outcome;
    char detail[TEXT_SIZE];
    bool undecided;
    bool traced;       /* the run was watched for false matches */
    bool wrapped;      /* the tag that matched falsely came back by going all the way round */
    bool exact;        /* false for a new run under the kernel's scheduling */
    bool real_threads; /* the simulator's turns were taken by real threads */
    bool skip_ahead;   /* a counter was moved, in place of running operations */
    bool confirmed;    /* some run that skipped no operation has ended in this way */
    bool stored;       /* nothing was run: this is the trace that a witness carried */
    uint64_t operations;
    uint64_t skipped_operations; /* those among them that fast-forward did not run */
    uint64_t races_ignored;
    uint64_t false_matches; /* at sites that can do harm */
    uint64_t reuses;        /* between the two issues of the tag that matched falsely */

    char cause[2 * TEXT_SIZE];       /* one sentence */
    char explanation[4 * TEXT_SIZE]; /* a few more */
    char hint[4 * TEXT_SIZE];        /* on memory orders */
    char note[3 * TEXT_SIZE];        /* a warning */
    char blocks[8 * TEXT_SIZE];      /* a line for each heap block that the events name */
    char output[TRACE_OUTPUT_SIZE];  /* the end of what the workload printed */
    uint32_t events_left_out;
    uint32_t event_count;
    struct trace_event events[TRACE_MAX_EVENTS];
};

/* In JSON, in witnesses, and as a class in HTML. */
const char *trace_kind_name(enum trace_kind kind);

#endif
