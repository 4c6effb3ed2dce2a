/* Puts the events of a few chosen operations into words, in the log. The rest it only counts. */
#ifndef ENGINE_SIM_NARRATOR_H
#define ENGINE_SIM_NARRATOR_H

#include "engine/sim/log.h"
#include "engine/sim/stage.h"

struct happening {
    uint64_t number;
    enum reusectl_event event;
    const struct reusectl_site *site;
    const volatile void *where;
    uint64_t first;
    uint64_t second;
    uint64_t reuses; /* not 0 for a false match */
};

void narrator_open(const struct leads *leads);
bool narrator_follows(const struct actor *actor);

void narrate_event(const struct actor *actor, const struct happening *happening);
void narrate_saying(const struct actor *actor, const char *text);
void narrate_held(const struct actor *actor);
void narrate_stuck(const struct actor *actor);
void narrate_end(const struct actor *actor);
void narrate_skip(const struct actor *actor, uint64_t tag, uint64_t uses);

#endif
