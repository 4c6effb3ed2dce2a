/*
 * What depends on an access's source line: whether the user ignores its races, and whether a hint
 * is being tried on it.
 */
#ifndef ENGINE_SIM_MEMORY_SITES_H
#define ENGINE_SIM_MEMORY_SITES_H

#include "engine/child/access.h"
#include "record/trial.h"

enum { MOST_SITES = 64 };

/* How strong an atomic operation is. The orders are values of memory_order. */
struct strength {
    uint8_t order;
    uint8_t failure_order; /* of a CAS */
    uint8_t fence_after;   /* relaxed for none */
    uint8_t weak;          /* not 0 for a CAS that may fail spuriously */
};

/* An atomic operation in the source. It may have been inlined at many addresses. */
struct atomic_site {
    uint64_t line; /* a hash of its file and line */
    uint32_t kind; /* an enum access_kind */
    struct strength strength;
};

struct order_change {
    struct atomic_site site;
    struct strength strength; /* in place of the site's own */
};

/* The sites that a run used last. */
struct site_list {
    uint32_t count;
    uint64_t uses; /* of all sites */
    uint64_t race; /* a hash of the two lines of the race that ended the run, if one did */
    struct listed_site {
        struct atomic_site site;
        uint64_t last_use;
        char place[2 * NAME_SIZE];
    } sites[MOST_SITES];
};

/* Has a run behave as if the source had been edited. */
struct order_changes {
    uint32_t count;
    struct order_change changes[MOST_SITES];
    struct site_list *list; /* if not NULL, the run fills it in; the parent must share it */
};

bool same_site(const struct atomic_site *one, const struct atomic_site *other);

/* `ignored_races` is as in struct experiment. `changes` may be NULL. Both must outlive the run. */
void sites_open(const char *ignored_races, const struct order_changes *changes);
bool sites_ignore_race(const void *code, const void *other_code, bool both_volatile);
/* The run is about to end in this race. */
void sites_note_race(const void *code, const void *other_code);
/* Changes an atomic access or a fence as the run was told to. Returns the fence to follow it. */
memory_order sites_strengthen(struct access *access);

#endif
