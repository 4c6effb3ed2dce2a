/* A story on a terminal, as JSON and as a page. */
#ifndef HUNT_TELLING_H
#define HUNT_TELLING_H

#include "record/story.h"
#include "report/json.h"
#include "report/page.h"

/* The caller opens and closes the document, and may add members of its own. */
void tell_as_json(struct json *json, const struct story *story);

/* As text or HTML, by the page's kind. The caller may add paragraphs before it calls tell_end(). */
void tell_on_page(struct page *page, const struct story *story);
void tell_end(struct page *page);

/* What follows is for the two layouts of the events. */
struct lanes {
    uint32_t count;
    int32_t threads[STORY_MAX_EVENTS]; /* in rising order */
};

struct look {
    const char *name;   /* in JSON, and as a class in HTML */
    const char *banner; /* before the text; empty for most */
    const char *ansi;   /* or NULL */
};

extern const struct look story_looks[STORY_KINDS];

struct lanes lanes_of(const struct story *story);
/* 0 for an event of no one thread. */
uint32_t lane_of(const struct lanes *lanes, const struct story_event *event);

void tell_in_columns(const struct page *page, const struct story *story);
void tell_as_timeline(const struct page *page, const struct story *story);
extern const char timeline_style[];

#endif
