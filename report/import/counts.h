/*
 * Results from any other harness: a table with the columns bits, trials and failures.
 *
 * A table is read as people and spreadsheets save it, but nothing is guessed. What is ambiguous or
 * impossible is refused with its line, because a misread row would change the advice unseen.
 */
#ifndef REPORT_IMPORT_COUNTS_H
#define REPORT_IMPORT_COUNTS_H

#include "record/problem.h"
#include "record/summary.h"

#include <stdio.h>

/*
 * Fills empty findings with a summary for each experiment in the table, and with at least one.
 * `name` is for messages, and `label` for titles. An experiment has a length only if the table
 * states one. A table that is refused gives EX_DATAERR, and leaves the findings empty.
 */
bool counts_read(FILE *in, const char *name, const char *label, struct findings *findings,
                 struct problem *problem);

#endif
