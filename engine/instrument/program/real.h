#ifndef ENGINE_INSTRUMENT_PROGRAM_REAL_H
#define ENGINE_INSTRUMENT_PROGRAM_REAL_H

#include "engine/instrument/instrument.h"

/* These start real threads, and make each known to the engine. */
extern const struct stand_in real_thread_stand_ins[];

/* Returns once every thread that the program started has ended. */
void real_threads_await_end(void);

#endif
