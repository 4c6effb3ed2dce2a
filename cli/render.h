/* What the commands that print a report share. */
#ifndef CLI_RENDER_H
#define CLI_RENDER_H

#include "cli/output.h"
#include "report/report.h"

extern const struct flag target_flag;      /* time */
extern const struct flag worst_stall_flag; /* time */

/* With --at, --target, --worst-stall and --db applied, where the command takes them. */
struct report report_from_flags(const struct arguments *arguments, const struct findings *findings,
                                enum report_view view);

/* In the output's format, which is not JUnit. The caller closes the output. */
void render_report(const struct output *output, struct report report);

#endif
