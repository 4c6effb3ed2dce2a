#include "hunt/summary.h"

#include "engine/symbols/check_sites.h"
#include "hunt/render/explain.h"
#include "report/write/human.h"

#include <inttypes.h>
#include <math.h>

static const struct {
    const char *name;
    const char *reason;
} declines[DECLINE_KINDS] = {
    [DECLINE_UNSETTLED] = {"unsettled", "no period was found, because some values never settle"},
    [DECLINE_MEMORY_GROWS] = {"memory_grows", "no period was found, because memory keeps growing"},
    [DECLINE_IRREGULAR] = {"irregular", "the code acts at a count that is no power of two"},
};

static struct phrase describe_tags(const struct hunt *hunt)
{
    struct phrase text = {""};

    if (hunt->operations_per_sequence == 0) {
        phrase_add(
            &text,
            "%s issued no tag, so the hunt cannot aim at wraparound; see reusectl_tag_issued().",
            hunt->info->name);
        return text;
    }
    phrase_add(&text,
               "One wrap at %" PRIu32 " bits would take about %s (extrapolated), more than the "
               "budget of %s, so this hunt looks for other bugs only. To see what a wrap would "
               "break, add --skip-ahead%s.",
               hunt->bits, human_seconds(hunt->wrap_seconds).text,
               human_seconds((double)hunt->budget_ns / 1e9).text,
               hunt->info->can_skip_ahead ? "" : ", once the workload has a skip_ahead() function");
    return text;
}

struct phrase hunt_describe_reach(const struct hunt *hunt)
{
    const struct workload_info *const info = hunt->info;
    struct phrase text = {""};

    if (info->has_no_atomics)
        phrase_add(
            &text,
            "No atomic access was seen in %s, so only its locks and plain accesses were tested.",
            info->name);
    else if (info->has_unseen_atomics)
        phrase_add(&text,
                   "%s has atomic instructions that no hook sees, and no thread was held at those.",
                   info->name);
    else if (!info->instrumented && !hunt->can_wrap && info->has_width)
        return describe_tags(hunt);
    return text;
}

struct phrase hunt_describe_doubt(const struct hunt *hunt, const struct witness *witness)
{
    struct phrase text = {""};

    if (hunt->result != HUNT_INCONCLUSIVE)
        return text;
    if (witness->bits == hunt->bits) {
        phrase_add(&text, "Inconclusive: the budget of %s was too short to confirm this failure.",
                   human_seconds((double)hunt->budget_ns / 1e9).text);
        return text;
    }
    phrase_add(&text,
               "Inconclusive: this failure is from a rehearsal at %" PRIu32
               " bits, and was not confirmed at %" PRIu32 ". ",
               witness->bits, hunt->bits);
    if (hunt->refuted != 0)
        phrase_add(&text, "%s such rehearsal%s passed at the full width. ",
                   human_count(hunt->refuted).text, plural(hunt->refuted));
    phrase_add(&text, "One wrap there takes about %s (extrapolated); give --for a few times that.",
               human_seconds(hunt->wrap_seconds).text);
    return text;
}

static const char *unattacked_remark(const struct hunt *hunt, uint32_t bits)
{
    if (bits > MAX_BITS)
        return ", so it was not attacked";
    if (bits > hunt_widest_attacked(hunt))
        return ", so it was not attacked; --skip-ahead would attack it";
    return "";
}

static void summarize_counters(struct page *page, const struct hunt *hunt)
{
    const struct counter_survey *const survey = &hunt->survey;

    for (uint32_t index = 0; index < survey->counters.count; index++) {
        const struct found_counter *const counter = &survey->counters.items[index];

        page_say(page, TONE_PLAIN,
                 "Bits %" PRIu32 " to %" PRIu32 " of %s are a %" PRIu32
                 "-bit counter. One lap takes %s%s.",
                 counter->low_bit, counter->low_bit + counter->bits - 1, counter->place,
                 counter->bits, describe_wrap_time(counter).text,
                 unattacked_remark(hunt, counter->bits));
    }
    if (hunt_made_no_lap(hunt))
        page_say(page, TONE_WARNING,
                 "No thread was held through a whole lap of a counter, so wraparound was not "
                 "tested.");
    if (survey->open_bits != 0)
        page_say(page, TONE_WARNING,
                 "%s holds a counter of at least %" PRIu32
                 " bits. Its wrap was out of reach, so it was not attacked.",
                 survey->open_place, survey->open_bits);
    else if (survey->cut_short)
        page_say(
            page, TONE_WARNING,
            "The survey of counters was cut short, so some may not have been found or attacked.");
    else if (survey->counters.count == 0)
        page_say(page, TONE_PLAIN, "No counter was found in any word that a thread checks.");
    if (hunt->coverage.decline != DECLINE_NONE)
        page_say(page, TONE_WARNING,
                 "Fast-forward declined some laps: %s. Those were run in full, as far as the "
                 "budget allowed.",
                 declines[hunt->coverage.decline].reason);
    if (hunt->real_laps_only)
        page_say(page, TONE_WARNING,
                 "A failure after a fast-forwarded lap did not appear when every operation was "
                 "run. From then on, laps were run in full.");
}

static void add_site(void *coverage, const char *name)
{
    coverage_site(coverage, name);
}

/* The sites that the search met, and after them those of the user's object that it did not. */
static const struct coverage *all_sites(const struct hunt *hunt)
{
    static struct coverage coverage;
    const struct workload_info *const info = hunt->info;

    coverage = hunt->coverage;
    if (info->path[0] != '\0' && !info->is_program)
        (info->instrumented ? visit_swaps : visit_annotated_checks)(info->path, add_site,
                                                                    &coverage);
    return &coverage;
}

static void summarize_sites(struct page *page, const struct hunt *hunt)
{
    static struct table table;
    const struct coverage *const coverage = all_sites(hunt);

    if (coverage->site_count == 0)
        return;
    table = (struct table){.page = page, .titles = {"<check", "thread held", "value came back"}};
    for (uint32_t index = 0; index < coverage->site_count && index < TABLE_MAX_ROWS; index++) {
        const struct covered_site *const site = &coverage->sites[index];

        table_cell(&table, site->name);
        table_cell(&table, site->reached ? human_count(site->holds).text : "never reached");
        table_cell(&table, site->reached ? human_count(site->recurrences).text : "-");
    }
    table_end(&table);
    if (!hunt->info->instrumented && coverage->site_count > hunt->coverage.site_count)
        page_say(page, TONE_NOTE,
                 "A check counts as reached only where reusectl_probe_holding() or "
                 "reusectl_probe_swapping() comes before it.");
    if (coverage->site_count > TABLE_MAX_ROWS)
        page_say(page, TONE_NOTE, "(%" PRIu32 " more are in the JSON.)",
                 coverage->site_count - TABLE_MAX_ROWS);
}

static void summarize_gaps(struct page *page, const struct hunt *hunt)
{
    const uint64_t unreached = hunt->coverage.laps_out_of_reach;

    if (unreached != 0 && hunt->info->instrumented)
        page_say(page, TONE_WARNING, "%s lap%s too long to run, and given up.",
                 human_count(unreached).text, unreached == 1 ? " was" : "s were");
    if (hunt->runs != 0 && hunt->vacuous == hunt->runs)
        page_say(page, TONE_WARNING,
                 "Nothing was checked: the adapter let nothing through in any run. If its roles "
                 "belong to particular threads, give --threads enough to include them.");
    if (hunt->undecided != 0)
        page_say(page, TONE_WARNING,
                 "In %s run%s, some history was undecided: the checker could not judge it.",
                 human_count(hunt->undecided).text, plural(hunt->undecided));
    if (hunt->single_ending)
        page_say(page, TONE_WARNING,
                 "A failure after a snapshot did not repeat in a fresh process, and was dropped. "
                 "The workload keeps state that a snapshot cannot restore, so from then on each "
                 "lap had only one ending.");
}

void hunt_summarize_on_page(struct page *page, const struct hunt *hunt)
{
    const struct coverage *const coverage = &hunt->coverage;
    const uint64_t outcomes = coverage->outcome_count;

    if (hunt->info->is_program) {
        page_say(page, TONE_PLAIN,
                 "Nothing failed in %s execution%s, which had %s%s distinct outcome%s, going by "
                 "output and exit status.",
                 human_count(coverage->endings).text, plural(coverage->endings),
                 outcomes == MAX_DISTINCT_OUTCOMES ? "at least " : "", human_count(outcomes).text,
                 plural(outcomes));
    } else {
        page_say(page, TONE_PLAIN,
                 "Nothing failed in %s simulated run%s of %s operations in all, in which a held "
                 "value came back %s time%s.",
                 human_count(hunt->runs).text, plural(hunt->runs),
                 human_count(hunt->operations).text, human_count(hunt->laps).text,
                 plural(hunt->laps));
        if (coverage->laps_fast_forwarded != 0)
            page_say(page, TONE_NOTE,
                     "%s of the laps before those were skipped over in part, and %s ran in full.",
                     human_count(coverage->laps_fast_forwarded).text,
                     human_count(coverage->laps_run).text);
        if (hunt->info->instrumented)
            summarize_counters(page, hunt);
    }
    summarize_sites(page, hunt);
    summarize_gaps(page, hunt);
    page_say(page, TONE_PLAIN,
             "A search proves nothing about the interleavings that it did not try.");
}

void hunt_summarize_as_json(struct json *json, const struct hunt *hunt)
{
    const struct coverage *const coverage = all_sites(hunt);
    char seed[24];

    snprintf(seed, sizeof seed, "%" PRIu64, hunt->seed);
    json_begin_object(json, "search");
    json_string(json, "seed", seed);
    json_uint(json, "bits", hunt->bits);
    json_bool(json, "inconclusive", hunt->result == HUNT_INCONCLUSIVE);
    json_uint(json, "runs", hunt->runs);
    json_uint(json, "errors", hunt->errors);
    json_uint(json, "undecided", hunt->undecided);
    json_uint(json, "operations", hunt->operations);
    json_uint(json, "laps", hunt->laps);
    json_bool(json, "wrap_in_reach", hunt->can_wrap);
    json_number(json, "wrap_seconds", hunt->wrap_seconds > 0 ? hunt->wrap_seconds : NAN);
    json_uint(json, hunt->info->is_program ? "executions" : "endings", coverage->endings);
    if (hunt->info->is_program)
        json_uint(json, "distinct_outcomes", coverage->outcome_count);
    json_uint(json, "laps_run", coverage->laps_run);
    json_uint(json, "laps_fast_forwarded", coverage->laps_fast_forwarded);
    json_uint(json, "laps_out_of_reach", coverage->laps_out_of_reach);
    json_string(json, "fast_forward_declined", declines[coverage->decline].name);
    json_uint(json, "refuted", hunt->refuted);
    json_begin_array(json, "sites");
    for (uint32_t index = 0; index < coverage->site_count; index++) {
        json_begin_row(json, NULL);
        json_string(json, "site", coverage->sites[index].name);
        json_bool(json, "reached", coverage->sites[index].reached);
        json_uint(json, "holds", coverage->sites[index].holds);
        json_uint(json, "recurrences", coverage->sites[index].recurrences);
        json_end_object(json);
    }
    json_end_array(json);
    json_end_object(json);
}
