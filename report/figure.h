/* The experiments' curves as one SVG element: probability, hazard, and time until an error. */
#ifndef REPORT_FIGURE_H
#define REPORT_FIGURE_H

#include "record/summary.h"

#include <stdio.h>

/* A figure that stands alone has a caption, with each experiment's parameters and host. */
void figure_draw(FILE *out, const struct findings *findings, bool stands_alone);

#endif
