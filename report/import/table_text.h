/* Reads a counts file into a string, or says what else the file is. */
#ifndef REPORT_IMPORT_TABLE_TEXT_H
#define REPORT_IMPORT_TABLE_TEXT_H

#include "record/problem.h"

#include <stdio.h>

enum { COUNTS_MAX_MIB = 16 };

/* UTF-8 from malloc(), as decode_text() gives it; NULL on failure. `name` is for messages. */
char *table_text_read(FILE *in, const char *name, struct problem *problem);

#endif
