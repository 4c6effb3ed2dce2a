/* What the writer and the reader of witnesses must agree on. */
#ifndef HUNT_WITNESS_FORMAT_H
#define HUNT_WITNESS_FORMAT_H

#include "engine/sim/plan.h"

#define WITNESS_MAGIC "reusectl witness"

/* In the order of enum turn_kind. Each letter of `fields` stands for one "keyword number" pair. */
static const struct turn_syntax {
    const char *verb;
    const char *fields; /* t thread, h holder, c count, s steps, r seed */
    const char *keywords[4];
} turn_syntax[TURN_KINDS] = {
    {"run", "tcsr", {"thread", "operations", "steps", "seed"}},
    {"lap", "thcr", {"thread", "holder", "limit", "seed"}},
    {"skip-ahead", "thc", {"thread", "holder", "short"}},
    {"settle", "", {0}},
    {"repeat", "sc", {"turns", "times"}},
    {"vary", "sc", {"turns", "times"}},
};

#endif
