/* A trace on a terminal, as JSON and as a page. */
#ifndef HUNT_RENDER_RENDER_H
#define HUNT_RENDER_RENDER_H

#include "record/trace.h"
#include "report/write/json.h"
#include "report/write/page.h"

/* The caller opens and closes the document, and may add members of its own. */
void render_as_json(struct json *json, const struct trace *trace);

/* As text or HTML, by the page's kind. The caller may add paragraphs before it calls render_end().
 */
void render_on_page(struct page *page, const struct trace *trace);
void render_end(struct page *page);

/* What follows is for the two layouts of the events. */
struct lanes {
    uint32_t count;
    int32_t threads[TRACE_MAX_EVENTS]; /* in rising order */
};

struct look {
    const char *name;   /* in JSON, and as a class in HTML */
    const char *banner; /* before the text; empty for most */
    const char *ansi;   /* or NULL */
};

extern const struct look trace_looks[TRACE_KINDS];

struct lanes lanes_of(const struct trace *trace);
/* 0 for an event of no one thread. */
uint32_t lane_of(const struct lanes *lanes, const struct trace_event *event);

void render_in_columns(const struct page *page, const struct trace *trace);
void render_as_timeline(const struct page *page, const struct trace *trace);
extern const char timeline_style[];

#endif
