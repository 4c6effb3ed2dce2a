#include "hunt/witness/format.h"

#include <string.h>

const struct turn_syntax turn_syntax[TURN_KINDS] = {
    [TURN_RUN] = {"run", "tcsr", {"thread", "operations", "steps", "seed"}},
    [TURN_LAP] = {"lap", "thcr", {"thread", "holder", "limit", "seed"}},
    [TURN_SKIP] = {"skip-ahead", "thc", {"thread", "holder", "short"}},
    [TURN_SKIP_TO_WRAP] = {"skip-to-wrap", "thc", {"thread", "holder", "short"}},
    [TURN_SETTLE] = {"settle", "", {0}},
    [TURN_REPEAT] = {"repeat", "sc", {"turns", "times"}},
    [TURN_VARY] = {"vary", "sc", {"turns", "times"}},
};

const char *const call_names[CALL_KINDS] = {
    [CALL_ANY] = "any",
    [CALL_ADD] = "add",
    [CALL_REMOVE] = "remove",
    [CALL_LOOK] = "look",
};

#define MEMBER(tag, name) offsetof(struct tag, name), sizeof((struct tag *)NULL)->name

const struct field counter_fields[] = {
    {"place", FIELD_TEXT, MEMBER(found_counter, place)},
    {"site", FIELD_TEXT, MEMBER(found_counter, site)},
    {"word-bits", FIELD_UINT32, MEMBER(found_counter, word_bits)},
    {"low-bit", FIELD_UINT32, MEMBER(found_counter, low_bit)},
    {"width", FIELD_UINT32, MEMBER(found_counter, bits)},
    {"counts-down", FIELD_FLAG, MEMBER(found_counter, counts_down)},
    {"wrap-operations", FIELD_REAL, MEMBER(found_counter, operations_per_wrap)},
    {"wrap-seconds", FIELD_REAL, MEMBER(found_counter, wrap_seconds)},
    {"plain-wrap-seconds", FIELD_REAL, MEMBER(found_counter, plain_wrap_seconds)},
    {0},
};

const struct field trace_fields[] = {
    {"cause", FIELD_TEXT, MEMBER(trace, cause)},
    {"explanation", FIELD_TEXT, MEMBER(trace, explanation)},
    {"detail", FIELD_TEXT, MEMBER(trace, detail)},
    {"hint", FIELD_TEXT, MEMBER(trace, hint)},
    {"blocks", FIELD_TEXT, MEMBER(trace, blocks)},
    {"output", FIELD_TEXT, MEMBER(trace, output)},
    {"built", FIELD_FLAG, MEMBER(trace, built)},
    {"program", FIELD_FLAG, MEMBER(trace, program)},
    {"trace-bits", FIELD_UINT32, MEMBER(trace, bits)},
    {"trace-threads", FIELD_UINT32, MEMBER(trace, threads)},
    {"finished", FIELD_UINT64, MEMBER(trace, operations)},
    {"skipped", FIELD_UINT64, MEMBER(trace, skipped_operations)},
    {"counter-moved", FIELD_FLAG, MEMBER(trace, skip_ahead)},
    {"false-matches", FIELD_UINT64, MEMBER(trace, false_matches)},
    {"reuses-between", FIELD_UINT64, MEMBER(trace, reuses)},
    {"races-ignored", FIELD_UINT64, MEMBER(trace, races_ignored)},
    {"left-out", FIELD_UINT32, MEMBER(trace, events_left_out)},
    {0},
};

const struct field event_fields[] = {
    {"text", FIELD_TEXT, MEMBER(trace_event, text)},
    {"site", FIELD_TEXT, MEMBER(trace_event, site)},
    {"line", FIELD_UINT32, MEMBER(trace_event, line)},
    {"function", FIELD_TEXT, MEMBER(trace_event, function)},
    {"operation", FIELD_UINT64, MEMBER(trace_event, operation)},
    {"operations", FIELD_UINT64, MEMBER(trace_event, operations)},
    {"reuses", FIELD_UINT64, MEMBER(trace_event, reuses)},
    {0},
};

static bool is_word(const char *text, size_t length, const char *word)
{
    return strncmp(text, word, length) == 0 && word[length] == '\0';
}

bool is_line_key(const char *text)
{
    static const char *const keys[] = {
        "workload",     "build",   "object", "descriptors", "nodes",     "bits",
        "threads",      "size",    "k",      "updates",     "method",    "memory",
        "seed",         "outcome", "steps",  "digest",      "confirmed", "ignore-races",
        "skip-allowed", "counter", "event",  "end",
    };
    const size_t length = strcspn(text, " \n");
    bool found = false;

    for (size_t at = 0; at < sizeof keys / sizeof *keys; at++)
        found |= is_word(text, length, keys[at]);
    for (uint32_t kind = 0; kind < TURN_KINDS; kind++)
        found |= is_word(text, length, turn_syntax[kind].verb);
    for (const struct field *field = trace_fields; field->key; field++)
        found |= is_word(text, length, field->key);
    return found;
}
