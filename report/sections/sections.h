/* The parts that the text and the HTML report share. */
#ifndef REPORT_SECTIONS_SECTIONS_H
#define REPORT_SECTIONS_SECTIONS_H

#include "report/analysis.h"
#include "report/write/page.h"

/* What the experiment showed, in a few sentences. */
void section_conclusion(struct page *page, const struct analysis *analysis,
                        const struct report *report);
/* The one width that answers --target and --worst-stall, and why. */
void section_advice(struct page *page, const struct analysis *analysis,
                    const struct report *report);
/* The width that each argument gives, and what it assumes. */
void section_arguments(struct page *page, const struct analysis *analysis,
                       const struct report *report);
/* The counters that were discovered, and how soon each can wrap. */
void section_counters(struct page *page, const struct analysis *analysis,
                      const struct report *report);
void section_widths(struct page *page, const struct analysis *analysis);
/* Text only. */
void section_plot(struct page *page, const struct analysis *analysis);
void section_fit(struct page *page, const struct analysis *analysis);
/* What the widths with no failure showed, and what they did not. */
void section_evidence(struct page *page, const struct analysis *analysis);
void section_estimates(struct page *page, const struct analysis *analysis,
                       const struct report *report);
void section_census(struct page *page, const struct analysis *analysis,
                    const struct report *report);
void section_days(struct page *page, const struct findings *findings);
void section_failures(struct page *page, const struct report *report);

/* Says how often the trials of one width failed, and the time to failure that follows. */
void say_measured_time(struct page *page, const struct analysis *analysis, uint32_t bits);
/* The only width that has trials; more than MAX_BITS if there are several, or none. */
uint32_t only_width(const struct analysis *analysis);

enum term { TERM_HAZARD, TERM_SIGMOID, TERM_DEVIANCE };

/* Defines a term in small print, unless the page has done so already. */
void say_definition(struct page *page, enum term term);
/* Says that figures from injected or simulated schedules are not production's. */
void say_schedule_caveat(struct page *page, const struct analysis *analysis);
enum { REPLAY_WORDS = 7 };

/* The command that replays a failure, ended by NULL. */
void replay_words(const char *words[REPLAY_WORDS], const struct report *report,
                  const struct failure *failure);

#endif
