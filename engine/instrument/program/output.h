/* Captures what a program writes to its standard output and error. Its standard input is empty. */
#ifndef ENGINE_INSTRUMENT_PROGRAM_OUTPUT_H
#define ENGINE_INSTRUMENT_PROGRAM_OUTPUT_H

#include "engine/instrument/instrument.h"

extern const struct stand_in output_stand_ins[];

void output_start_capture(void);
/* The program's last message on standard error, as one line. It may be empty. */
const char *output_last_words(char *text, size_t size);

#endif
