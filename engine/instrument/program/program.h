/*
 * A source with main() as a workload: an ordinary test, with threads and assertions of its own.
 *
 * Its one operation is the main thread, and each run is one execution. A failed assertion, an abort
 * or a status other than 0 is a fault. The process outlives the program, so exit() has a stand-in,
 * and what the program prints is captured. In the simulator all of that is part of the run's state,
 * so that restoring a snapshot starts the program afresh.
 */
#ifndef ENGINE_INSTRUMENT_PROGRAM_PROGRAM_H
#define ENGINE_INSTRUMENT_PROGRAM_PROGRAM_H

#include "engine/instrument/instrument.h"
#include "engine/load/module.h"

#include <reusectl/workload.h>

/* A failed assertion is a fault that quotes it. Any simulated workload may have these. */
extern const struct stand_in assert_stand_ins[];

/* Before the constructors, and before libc_open(). Binds the stand-ins for output and exit. */
void program_open(const struct module_list *list, bool simulated);
/* Takes the address that dlsym() gave for main(). */
const struct reusectl_workload *program_workload(void *main_function);

#endif
