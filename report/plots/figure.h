/* The experiments' curves as one SVG element: probability, hazard, and time to failure. */
#ifndef REPORT_PLOTS_FIGURE_H
#define REPORT_PLOTS_FIGURE_H

#include "report/report.h"

/* A figure that stands alone has a caption, with each experiment's parameters, host and times. */
void figure_draw(FILE *out, const struct report *report, bool stands_alone);

#endif
