/* Turns the signals of a crash into a verdict. */
#ifndef ENGINE_CHILD_FAULT_H
#define ENGINE_CHILD_FAULT_H

#include "engine/child/shared_result.h"

bool is_fault_signal(int number);
void fault_prepare(struct shared_result *shared, bool catch_faults);
/* Gives the calling thread a stack on which even an overflow can be reported. */
void fault_prepare_thread(void);

#endif
