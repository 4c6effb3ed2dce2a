/*
 * What a traced run leaves for the parent, in memory that the two share. It is kept up to date, so
 * a fault loses nothing. The parent chooses from its entries the few that make the trace.
 */
#ifndef ENGINE_SIM_TRACE_TRACE_LOG_H
#define ENGINE_SIM_TRACE_TRACE_LOG_H

#include "record/trace.h"

enum {
    FOCUS_LENGTH = 8,
    TRACE_LOG_ENTRIES = 4096,
    TRACE_LOG_BLOCKS = 256,
    NO_COUNTER = -1,
};

/* Operations and events are each numbered through the run, from 1. 0 is none. */
struct trace_moment {
    uint64_t operation;
    uint64_t event;
};

/* A check that passed although its word had changed, or its tag was issued again, in between. */
struct aba {
    struct trace_moment issued; /* of a tag */
    struct trace_moment taken;
    struct trace_moment reissued; /* of a tag */
    struct trace_moment matched;
    struct trace_moment damage; /* the write that the thread went on to make */
    uint64_t reuses;            /* issues of the counter, or changes of the word, that were seen */
    int32_t counter;            /* the tag's, or an index into the log's counters, or NO_COUNTER */
    bool spans_lap;             /* so there were changes that were not seen */
    bool reset;                 /* the counter went back with no issue */
};

/* Which few operations of a run are worth showing. */
struct focus {
    struct aba culprit;
    uint64_t interrupted[FOCUS_LENGTH]; /* the latest first */
    uint64_t latest[FOCUS_LENGTH];      /* likewise, outside laps */
    uint64_t last_event;
};

struct trace_entry {
    /* A fold within an operation stands for its end; one outside counts operations or reuses. */
    struct trace_event event;
    uint64_t number;  /* of the event; 0 where it is no step of the workload's */
    int32_t counter;  /* that it issues, waits to check, or folds; else NO_COUNTER */
    uint64_t address; /* of an access */
    bool atomic;      /* an access that is atomic or volatile */
    bool in_lap;
    bool optional; /* of no interest unless it is one of the culprit's moments */
};

struct trace_log {
    /* From the parent. */
    struct found_counters counters;
    bool has_earlier_focus;
    struct focus earlier_focus; /* of a run of the same plan: record only what bears on it */

    /* From the child. */
    struct focus focus;
    uint64_t false_matches; /* at sites that can do harm */
    bool incomplete;        /* there was no room for every operation outside the laps */
    bool unwatched;         /* tags were not followed through the middle of a lap */
    /* The TURN_REPEAT or TURN_VARY under way, which a failure may cut short. */
    struct {
        bool running;
        int32_t thread;     /* that runs it, or TRACE_NO_THREAD for several */
        uint64_t accounted; /* operations of the run before it, and those of it that have entries */
    } repeat;
    char mistake[TEXT_SIZE]; /* in the workload's annotations */
    char word[TEXT_SIZE];    /* the culprit's, as the entries name it */
    char place[TEXT_SIZE];   /* the same word, as a counter's place is named */
    uint32_t output_length;
    char output[TRACE_OUTPUT_SIZE];
    uint32_t block_count;
    char blocks[TRACE_LOG_BLOCKS][TEXT_SIZE]; /* what "block1", "block2" and so on stand for */
    uint32_t entry_count;
    struct trace_entry entries[TRACE_LOG_ENTRIES];
};

/* A zeroed log that children will share. NULL if there is no memory. */
struct trace_log *trace_log_create(void);
void trace_log_destroy(struct trace_log *log);
/* Makes it ready for a second run, which records what the first found to matter. */
void trace_log_refocus(struct trace_log *log);
/* In the parent: drops whatever a corrupted child left out of range, and ends the strings. */
void trace_log_accept(struct trace_log *log);

/* Folds the rest of a repeat that is under way. The run has finished so many operations. */
void trace_log_end_lap(struct trace_log *log, uint64_t operations);

/* Whether the event is one of those that the ABA consists of. */
bool aba_includes(const struct aba *aba, uint64_t event);

struct followed_operations {
    uint32_t count;
    uint32_t key_count; /* the first so many are those that the failure turns on */
    uint64_t operations[FOCUS_LENGTH];
};

struct followed_operations operations_in_focus(const struct focus *focus);
/* Its position in the list, or -1. */
int32_t followed_position(const struct followed_operations *followed, uint64_t operation);

#endif
