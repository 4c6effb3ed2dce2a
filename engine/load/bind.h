/* Changes what a loaded module's symbols refer to, by rewriting the words that were relocated. */
#ifndef ENGINE_LOAD_BIND_H
#define ENGINE_LOAD_BIND_H

#include "engine/instrument/instrument.h"
#include "engine/load/module.h"

/*
 * The dynamic loader prefers reusectl's libraries to the object, so a user's step() or malloc()
 * would lose to the C library's. This gives the object the precedence that a program would have.
 */
void bind_own_definitions(const struct module_list *list);

/* Binds what no module of the list defines to the stand-ins of these tables, which end in NULL. */
void bind_stand_ins(const struct module_list *list, const struct module *module,
                    const struct stand_in *const *tables);

#endif
