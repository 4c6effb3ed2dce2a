/* The figure's three plots, in the first three cells of a grid of two by two. */
#ifndef REPORT_PLOTS_PANELS_H
#define REPORT_PLOTS_PANELS_H

#include "report/analysis.h"
#include "report/plots/chart.h"

/* In pixels. */
enum { CELL_WIDTH = 466, CELL_HEIGHT = 336, PANEL_TOP = 34 };

/* As many experiments as there are colours. */
struct group {
    struct analysis members[CHART_SERIES];
    int count;
    const struct findings *findings; /* that they are among */
    uint32_t narrowest;
    uint32_t widest;
    bool has_tree; /* the paper's curve is of the tree, and is drawn beside no other workload */
};

/* A line that is drawn beside the sigmoid. Its hazard is NaN where it has nothing to say. */
struct model {
    double (*hazard)(const struct analysis *, uint32_t bits);
    enum stroke stroke;
    const char *meaning;
};

enum { MODELS = 3 };

extern const struct model models[MODELS];

void panels_draw(FILE *out, double top, const struct group *group);

#endif
