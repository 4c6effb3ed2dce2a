/* The parts that the text and the HTML report share. */
#ifndef REPORT_SECTIONS_SECTIONS_H
#define REPORT_SECTIONS_SECTIONS_H

#include "report/analysis.h"
#include "report/write/page.h"

void section_widths(struct page *page, const struct analysis *analysis);
/* Text only. */
void section_plot(struct page *page, const struct analysis *analysis);
void section_fit(struct page *page, const struct analysis *analysis);
/* What the widths with no failure showed, and what they did not. */
void section_evidence(struct page *page, const struct analysis *analysis);
/* False if there was no time to give. */
bool section_estimates(struct page *page, const struct analysis *analysis,
                       const struct report *report);
void section_census(struct page *page, const struct analysis *analysis,
                    const struct report *report);
void section_days(struct page *page, const struct findings *findings);
void section_failures(struct page *page, const struct report *report);

/* Says that figures from injected or simulated schedules are not production's. */
void say_schedule_caveat(struct page *page, const struct analysis *analysis);
/* Why there is no sigmoid, in a sentence; empty if there is one. */
struct phrase explain_shape(const struct sigmoid *fit);

enum { REPLAY_WORDS = 7 };

/* The command that replays a failure, ended by NULL. */
void replay_words(const char *words[REPLAY_WORDS], const struct report *report,
                  const struct failure *failure);

#endif
