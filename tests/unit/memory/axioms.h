/*
 * RC11 by its axioms, with the release sequences of C++20. It shares no code with the simulator.
 * It tries every modification order and every choice of the store that each load reads, and keeps
 * the executions that are consistent.
 */
#ifndef TESTS_UNIT_MEMORY_AXIOMS_H
#define TESTS_UNIT_MEMORY_AXIOMS_H

#include "tests/unit/memory/outcomes.h"

void axioms_enumerate(const struct litmus *test, struct outcomes *allowed);

#endif
