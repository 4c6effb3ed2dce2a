/*
 * Thread-local variables for simulated threads. Each thread has one block in the arena, which holds
 * the variables of all the workload's modules. Code finds a variable in one of three ways. It calls
 * __tls_get_addr(), which has a stand-in. Or it adds a word of the GOT to the thread pointer, or
 * calls a descriptor that returns such a word. Those words are rewritten at each switch.
 */
#ifndef ENGINE_INSTRUMENT_LIBC_TLS_H
#define ENGINE_INSTRUMENT_LIBC_TLS_H

#include "engine/load/module.h"

/*
 * Call it after all other rebinding, since it may leave a GOT writable. Without `redirect` the code
 * keeps its real variables. Blocks are made all the same, so that the heap is laid out alike.
 */
void tls_open(const struct module_list *list, bool redirect);
/* With the variables' first values. */
char *tls_new_block(void);
void tls_switch(char *block);

#endif
