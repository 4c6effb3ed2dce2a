#include "cli/render.h"

#include "cli/args/values.h"

const struct flag target_flag = {
    .name = "target",
    .type = FLAG_TIME,
    .min = NS_PER_MS,
    .help = "advise a width with at least this expected time to failure",
};

const struct flag worst_stall_flag = {
    .name = "worst-stall",
    .type = FLAG_TIME,
    .min = 1,
    .max = 100 * NS_PER_YEAR,
    .help = "the longest that a thread is ever held up; advise a width that outlasts it",
};

struct report report_from_flags(const struct arguments *arguments, const struct findings *findings,
                                enum report_view view)
{
    return (struct report){
        .findings = findings,
        .view = view,
        .at = flag_mask(arguments, &at_flag),
        .database = flag_text(arguments, &db_flag),
        .target_seconds = flag_seconds(arguments, &target_flag),
        .worst_stall_seconds = flag_seconds(arguments, &worst_stall_flag),
    };
}

void render_report(const struct output *output, struct report report)
{
    report.colour = output->colour;
    report.unicode = output->unicode;
    report.columns = output->columns;
    switch (output->format) {
    case FORMAT_JSON:
        report_json(output->stream, &report);
        break;
    case FORMAT_CSV:
        report_csv(output->stream, &report);
        break;
    case FORMAT_SVG:
        report_svg(output->stream, &report);
        break;
    case FORMAT_HTML:
        report_html(output->stream, &report);
        break;
    default:
        report_text(output->stream, &report);
        break;
    }
}
