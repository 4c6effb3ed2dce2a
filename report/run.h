/*
 * A run's verdict, for those who did not watch it. `database` is for replay commands, and NULL
 * where it is the default one.
 */
#ifndef REPORT_RUN_H
#define REPORT_RUN_H

#include "record/run.h"

#include <stdio.h>

/* A test suite for each planned experiment, with a case for each width. `command` names the whole.
 */
void report_junit(FILE *out, const struct run_log *log, const char *command, const char *database);

/* What went wrong, as plain text for a mail. False, with nothing written, if nothing did. */
bool report_trouble(FILE *out, const struct run_log *log, const char *database);

/* For each way in which a width's trials failed: how often, the first time, and its replay. */
void put_failures(FILE *out, const struct run_log *log, size_t summary, uint32_t bits,
                  const char *database);

/* One line, without its end. */
void put_replay_command(FILE *out, const struct trial *trial, const char *database);

#endif
