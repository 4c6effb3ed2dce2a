/*
 * A report turns findings into a document. It runs no trial and opens no database.
 *
 * analysis.h works out each experiment's figures once, through stats/, so that all formats agree.
 * Each file of format/ writes one format. Text and HTML share the paragraphs and tables of
 * sections/, and HTML and SVG share the figure of plots/. All of them write through write/, which
 * escapes users' text. import/ reads other harnesses' counts. A new format is one file in format/,
 * one function here, and one case in cli/render.c.
 *
 * A figure that is simulated, injected or extrapolated must say so, and one that the data do not
 * support is left out with the reason. Nothing here looks for write errors: the caller does, when
 * it closes the stream. LC_NUMERIC must be "C".
 */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "record/summary.h"

#include <stdio.h>

struct json;
struct report;

/* A further part, after the experiments. Each function may be NULL. */
struct report_appendix {
    const void *context;
    void (*text)(FILE *out, const struct report *report, const void *context);
    void (*json)(struct json *document, const void *context); /* adds members to the document */
    void (*html)(FILE *out, const void *context);
    void (*svg)(FILE *out, const void *context); /* a whole file, where there are no experiments */
};

enum report_view {
    VIEW_FULL,   /* everything */
    VIEW_RUN,    /* a run that has just ended: its widths, its curve and what it showed */
    VIEW_CENSUS, /* near misses by site and by width */
};

/* Only `findings` is required. */
struct report {
    const struct findings *findings;
    enum report_view view; /* of the text; the other formats always hold everything */
    uint64_t at;           /* bit b: estimate b bits; 0 for 16, 24, 32 and 48 */
    const char *database;  /* for replay commands; NULL where it is the default one */
    bool filtered;         /* there may be other trials than these */
    double target_seconds; /* a time to failure to find the least width for */
    double worst_stall_seconds;
    const struct report_appendix *appendix;

    /* Text only. */
    bool colour;
    bool unicode;
    uint32_t columns; /* 0 for 80 */
};

void report_text(FILE *out, const struct report *report);
void report_json(FILE *out, const struct report *report);
/* A row for each width of each experiment. */
void report_csv(FILE *out, const struct report *report);
void report_svg(FILE *out, const struct report *report);
void report_html(FILE *out, const struct report *report);

/* Single trials, a row at a time so that any number of them fits in memory. */
void report_trials_header(FILE *out);
void report_trial_row(FILE *out, const struct experiment *experiment, const struct host *host,
                      const struct trial *trial);

#endif
