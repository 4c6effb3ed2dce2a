/* Results from any other harness: a table with the columns bits, trials and failures. */
#ifndef REPORT_IMPORT_COUNTS_H
#define REPORT_IMPORT_COUNTS_H

#include "record/problem.h"
#include "record/summary.h"

#include <stdio.h>

enum { COUNTS_MAX_MIB = 16 };

/*
 * Adds the table's rows to `widths`. `name` is for messages. What is ambiguous or impossible gives
 * EX_DATAERR with the line and the cause, and leaves `widths` as it was.
 */
bool counts_read(FILE *in, const char *name, struct tally widths[MAX_BITS + 1],
                 struct problem *problem);

#endif
