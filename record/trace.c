#include "record/trace.h"

const char *trace_kind_name(enum trace_kind kind)
{
    static const char *const names[TRACE_KINDS] = {
        [TRACE_SAY] = "say",
        [TRACE_ISSUE] = "issue",
        [TRACE_TAKE] = "take",
        [TRACE_HELD] = "held",
        [TRACE_MATCH] = "match",
        [TRACE_MISMATCH] = "mismatch",
        [TRACE_FALSE_MATCH] = "false_match",
        [TRACE_WRITE] = "write",
        [TRACE_MISS] = "miss",
        [TRACE_DAMAGE] = "damage",
        [TRACE_STUCK] = "stuck",
        [TRACE_FOLD] = "fold",
        [TRACE_SKIP] = "skip",
        [TRACE_VERDICT] = "verdict",
        [TRACE_READ] = "read",
        [TRACE_STALE] = "stale",
        [TRACE_FENCE] = "fence",
        [TRACE_LIBRARY_CALL] = "library_call",
        [TRACE_BLOCKED] = "blocked",
        [TRACE_RACE] = "race",
    };

    return names[kind];
}
