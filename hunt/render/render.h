/*
 * A trace on a terminal, as a page and as JSON.
 *
 * A reader gets the answer first: the cause in one sentence, and then what follows from it. The
 * events come next, with a column for each thread, and last a legend and whatever limits the claim.
 * All is drawn from struct trace alone, so a trace that a witness carried looks like a fresh one.
 */
#ifndef HUNT_RENDER_RENDER_H
#define HUNT_RENDER_RENDER_H

#include "record/trace.h"
#include "report/write/json.h"
#include "report/write/page.h"

/* The caller opens and closes the document, and may add members of its own. */
void render_as_json(struct json *json, const struct trace *trace);

/* As text or HTML, by the page's kind. The caller may add paragraphs before render_end(). */
void render_on_page(struct page *page, const struct trace *trace);
void render_end(struct page *page);

/* About how long it would take to run what fast-forward skipped. NaN if that is not known. */
double seconds_to_confirm(const struct trace *trace);

/* What follows is for the two layouts of the events. */

struct lanes {
    uint32_t count;
    int32_t threads[TRACE_MAX_EVENTS]; /* in rising order */
};

struct look {
    const char *banner; /* before the text; or NULL */
    const char *ansi;   /* or NULL */
    bool marked;        /* the failure turns on it */
};

extern const struct look trace_looks[TRACE_KINDS];

struct lanes lanes_of(const struct trace *trace);
/* 0 for an event of no one thread. */
uint32_t lane_of(const struct lanes *lanes, const struct trace_event *event);
/* Whether the event is a step of a call that is shown above it. */
bool is_within_call(const struct trace *trace, const struct trace_event *event);

void render_in_columns(const struct page *page, const struct trace *trace);
void render_as_timeline(const struct page *page, const struct trace *trace);
extern const char timeline_style[];

#endif
