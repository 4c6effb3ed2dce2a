/* A trace's events as an HTML table: time runs down, and each thread has a lane. */
#include "hunt/render/explain.h"
#include "hunt/render/render.h"
#include "report/write/escape.h"

#include <inttypes.h>

/* Translucent tints, so that one sheet serves light and dark. Colour is never the only cue. */
const char timeline_style[] =
    "body{max-width:76rem}.timeline{width:100%;table-layout:fixed;margin:1rem 0}\n"
    ":where(.timeline) tr:nth-child(odd) td{background:none}\n"
    ".timeline th,.timeline td{border:0;padding:2px 6px;text-align:left;vertical-align:top;"
    "white-space:normal;overflow-wrap:anywhere;font-size:.9rem}\n"
    ".timeline thead th{position:sticky;top:0;background:var(--paper);border-bottom:2px solid "
    "#8888}\n"
    ".timeline .step{width:2.8em;text-align:right;font-weight:400;opacity:.6}\n"
    ".timeline td{border-left:1px solid #8886}\n"
    ".timeline td.waiting,.timeline td.held,.timeline "
    "td.blocked{background:repeating-linear-gradient(135deg,"
    "#56b4e933 0 6px,#56b4e911 6px 12px)}\n"
    ".timeline small{opacity:.7;white-space:nowrap}\n"
    ".timeline .within{padding-left:1.3rem}\n"
    ".timeline .source{width:23%;font:.78rem/1.7 ui-monospace,monospace;opacity:.75}\n"
    ".timeline .say{font-weight:600}\n"
    ".timeline .fold{font-style:italic;background:#8882;padding-block:10px}\n"
    ".timeline .skip{background:#e69f0044;padding-block:10px}\n"
    ".timeline .false_match{background:#d55e0044;outline:3px solid #d55e00;outline-offset:-3px;"
    "padding:10px}\n"
    ".timeline .stale{background:#cc79a744;padding-block:8px}\n"
    ".timeline .damage,.timeline .race,.timeline .stuck,.timeline .verdict{background:#d55e0026;"
    "padding-block:8px}\n";

static void put_cell(FILE *out, const struct trace *trace, const struct trace_event *event,
                     uint32_t span)
{
    const struct look *const look = &trace_looks[event->kind];
    const bool within = is_within_call(trace, event) && !look->marked;

    fprintf(out, "<td class=\"%s%s\" colspan=\"%" PRIu32 "\">", trace_kind_name(event->kind),
            within ? " within" : "", span);
    if (look->banner)
        fprintf(out, "<b>%s</b> ", look->banner);
    put_markup(out, event->text);
    if (!trace->built && event->site[0] != '\0') {
        fputs(" <small>", out);
        put_markup(out, event->site);
        fputs("</small>", out);
    }
    fputs("</td>", out);
}

static void put_heading(FILE *out, const struct trace *trace, const struct lanes *lanes)
{
    fputs("<thead><tr><th class=\"step\"></th>", out);
    for (uint32_t lane = 0; lane < lanes->count; lane++)
        fprintf(out, "<th scope=\"col\">T%" PRId32 "</th>", lanes->threads[lane]);
    if (lanes->count == 0)
        fputs("<th></th>", out);
    if (trace->built)
        fputs("<th class=\"source\" scope=\"col\">source</th>", out);
    fputs("</tr></thead>\n", out);
}

void render_as_timeline(const struct page *page, const struct trace *trace)
{
    const struct lanes lanes = lanes_of(trace);
    bool held[TRACE_MAX_EVENTS] = {false};
    FILE *const out = page->out;

    fputs("<table class=\"timeline\">\n", out);
    put_heading(out, trace, &lanes);
    fputs("<tbody>\n", out);
    for (uint32_t index = 0; index < trace->event_count; index++) {
        const struct trace_event *const event = &trace->events[index];
        const bool spans = event->thread == TRACE_NO_THREAD;
        char source[3 * NAME_SIZE];

        fprintf(out, "<tr><th class=\"step\" scope=\"row\">%s%" PRIu32 "</th>",
                trace_looks[event->kind].marked ? "!!&#160;" : "", index + 1);
        if (spans)
            put_cell(out, trace, event, lanes.count != 0 ? lanes.count : 1);
        for (uint32_t lane = 0; !spans && lane < lanes.count; lane++) {
            if (lanes.threads[lane] == event->thread) {
                put_cell(out, trace, event, 1);
                held[lane] = event->kind == TRACE_HELD || event->kind == TRACE_BLOCKED;
            } else {
                fputs(held[lane] ? "<td class=\"waiting\"></td>" : "<td></td>", out);
            }
        }
        if (trace->built) {
            fputs("<td class=\"source\">", out);
            put_markup(out, event_source(event, " ", source, sizeof source));
            fputs("</td>", out);
        }
        fputs("</tr>\n", out);
    }
    fputs("</tbody>\n</table>\n", out);
}
