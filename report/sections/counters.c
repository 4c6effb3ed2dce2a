/* The counters that were discovered in code without annotations, and how soon each can wrap. */
#include "report/sections/sections.h"

#include <math.h>

/* The one with the shortest lap; NULL if none was timed. */
static const struct census_counter *soonest_to_wrap(const struct census *census)
{
    const struct census_counter *soonest = NULL;

    for (uint32_t index = 0; index < census->counter_count; index++) {
        const struct census_counter *const counter = &census->counters[index];

        if (counter->top_rate > 0 && (!soonest || lap_seconds(counter) < lap_seconds(soonest)))
            soonest = counter;
    }
    return soonest;
}

static void say_soonest(struct page *page, const struct census_counter *counter, double stall)
{
    const double pause = shortest_pause(counter);

    page_say(page, TONE_ANSWER, "%s pause of %s can wrap the %u-bit counter in %s.",
             pause < SECONDS_PER_YEAR ? "A" : "Only a", human_seconds(pause).text, counter->bits,
             counter->place);
    if (stall > pause)
        page_say(page, TONE_WARNING,
                 "It does not outlast a stall of %s. At its top rate that takes %u bits.",
                 human_seconds(stall).text, width_outlasting((double)counter->top_rate, stall));
    else if (stall > 0)
        page_say(page, TONE_PLAIN,
                 "So it outlasts a stall of %s, provided that no old value of it is kept in "
                 "memory and checked later.",
                 human_seconds(stall).text);
    if (pause < SECONDS_PER_YEAR)
        page_say(page, TONE_PLAIN,
                 "A thread that pauses so long between reading the counter and checking it may "
                 "find the old value again (ABA). \"reusectl hunt\" shows whether that does harm.");
}

static void put_counters(struct page *page, const struct census *census)
{
    struct table table = {
        .page = page,
        .titles = {"counter", "bits", "from bit", "top rate/s", "one lap", "shortest pause"},
    };

    for (uint32_t index = 0; index < census->counter_count; index++) {
        const struct census_counter *const counter = &census->counters[index];

        table_cellf(&table, "%u", index + 1);
        table_cellf(&table, "%u", counter->bits);
        table_cellf(&table, "%u", counter->low_bit);
        table_cell(&table,
                   human_number(counter->top_rate > 0 ? (double)counter->top_rate : NAN).text);
        table_cell(&table, human_seconds(lap_seconds(counter)).text);
        table_cell(&table, human_seconds(shortest_pause(counter)).text);
    }
    table_end(&table);
    page_gap(page);
    for (uint32_t index = 0; index < census->counter_count; index++)
        page_say(page, TONE_NOTE, "Counter %u is in %s, and is checked at %s.", index + 1,
                 census->counters[index].place, census->counters[index].site);
}

void section_counters(struct page *page, const struct analysis *analysis,
                      const struct report *report)
{
    const struct census *const census = analysis->census;
    const struct census_counter *const soonest = soonest_to_wrap(census);

    if (census->counter_count == 0) {
        if (analysis->fixed_width)
            page_say(page, TONE_WARNING,
                     "No counter was found: no word that a thread checks moved steadily as "
                     "operations repeated. That is no proof that there is none, and an ABA needs "
                     "no counter if a pointer can come back. \"reusectl hunt\" looks for both.");
        return;
    }
    if (soonest && analysis->fixed_width)
        say_soonest(page, soonest, report->worst_stall_seconds);
    put_counters(page, census);
    if (soonest)
        page_say(page, TONE_PLAIN,
                 "The top rate is that of the plain form, running alone on this machine. A lap "
                 "is extrapolated from it. The shortest pause is half a lap, because your own "
                 "calls may be inlined, or faster in some other way, than those that were timed.");
    else
        page_say(page, TONE_WARNING,
                 "No rate was measured. That takes the plain form of the code, which "
                 "\"reusectl build\" adds to the object (see its --plain), and a native trial of "
                 "it that passes.");
}
