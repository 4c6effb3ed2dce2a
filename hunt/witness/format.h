/* What the writer and the reader of witnesses must agree on. */
#ifndef HUNT_WITNESS_FORMAT_H
#define HUNT_WITNESS_FORMAT_H

#include "engine/child/shape.h"
#include "engine/sim/plan.h"
#include "record/trace.h"

#include <stddef.h>

#define WITNESS_MAGIC "reusectl witness"

/* Each letter of `fields` stands for one "keyword number" pair. */
struct turn_syntax {
    const char *verb;
    const char *fields; /* t thread, h holder, c count, s steps, r seed */
    const char *keywords[4];
};

extern const struct turn_syntax turn_syntax[TURN_KINDS];
extern const char *const call_names[CALL_KINDS];

enum field_type { FIELD_TEXT, FIELD_FLAG, FIELD_UINT32, FIELD_UINT64, FIELD_REAL };

/* A member of a structure, written as its key and its value. One that is empty or 0 is left out. */
struct field {
    const char *key;
    enum field_type type;
    size_t offset;
    size_t size;
};

/* Each list ends with a NULL key. A trace's fields take a line each, and the others share one. */
extern const struct field counter_fields[];
extern const struct field trace_fields[];
extern const struct field event_fields[];

/* Whether a line of a witness can begin with the word at `text`. */
bool is_line_key(const char *text);

#endif
