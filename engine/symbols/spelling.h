/* Short names for functions and variables, without namespaces, parameters or template arguments. */
#ifndef ENGINE_SYMBOLS_SPELLING_H
#define ENGINE_SYMBOLS_SPELLING_H

#include "engine/symbols/index.h"

void spell_function(struct file_index *index, Dwarf_Die function, char *text, size_t size);
/* The last two parts of a mangled C++ or Rust name. Any other name stays as it is. */
void spell_symbol(const char *symbol, char *text, size_t size);
/* The smallest member or element of the variable that holds so many bytes at that offset. */
void spell_variable(const struct variable *variable, uint64_t offset, uint64_t bytes, char *text,
                    size_t size);

#endif
