/* The ways to make an atomic operation stronger, what each costs, and how to say it. */
#ifndef HUNT_ORDERS_STRENGTH_H
#define HUNT_ORDERS_STRENGTH_H

#include "engine/sim/memory/sites.h"

enum { MOST_STRENGTHS = 40 };

/* Whether a site that a child listed makes sense. */
bool site_is_valid(const struct atomic_site *site);

/* Lists every way to make the site stronger, the cheapest first, and returns their number. */
uint32_t strengths_above(const struct atomic_site *site, struct strength *strengths);
/* The site's operation as seq_cst, and never failing spuriously. */
struct strength seq_cst_strength(const struct atomic_site *site);
/* It is 0 for no change. A new fence costs more than any change of an order. */
uint32_t change_cost(const struct order_change *change);

/* Writes, for example, "change the store at PLACE from relaxed to release". */
void change_describe(const struct order_change *change, const char *place, char *text, size_t size);

#endif
