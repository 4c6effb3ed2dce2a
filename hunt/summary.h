/* What a hunt says of its own search: how far it reached, what it covered, and what it could not.
 */
#ifndef HUNT_SUMMARY_H
#define HUNT_SUMMARY_H

#include "hunt/hunt.h"
#include "report/write/json.h"
#include "report/write/page.h"
#include "report/write/phrase.h"

/* Why no wrap is being attacked, as far as the survey tells. Empty if one is, or if there is none.
 */
struct phrase hunt_describe_reach(const struct hunt *hunt);

/* Why a failure is inconclusive, where its trace does not say so. */
struct phrase hunt_describe_doubt(const struct hunt *hunt, const struct witness *witness);

/* For a hunt in which nothing failed. */
void hunt_summarize_on_page(struct page *page, const struct hunt *hunt);

/* The member "search". */
void hunt_summarize_as_json(struct json *json, const struct hunt *hunt);

#endif
