/* What the user's terminal can show. */
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

#include <stdbool.h>
#include <stdint.h>

/* A terminal that understands escape sequences. */
bool terminal_is_smart(int descriptor);
/* The same, unless NO_COLOR is set. */
bool terminal_has_colour(int descriptor);
bool terminal_has_unicode(void);
/* 0 if it is no terminal. */
uint32_t terminal_columns(int descriptor);

#endif
