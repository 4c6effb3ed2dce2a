/* What an experiment is called. */
#include "report/analysis.h"

#include <string.h>

struct phrase describe_briefly(const struct summary *summary)
{
    const struct experiment *const experiment = &summary->experiment;
    struct phrase phrase = {{0}};

    if (is_program(summary))
        phrase_add(&phrase, "%s, %s", experiment->workload, schedule_name(experiment->schedule));
    else if (has_parameters(summary))
        phrase_add(&phrase, "%s, %s, %u thread%s", experiment->workload,
                   schedule_name(experiment->schedule), experiment->threads,
                   plural(experiment->threads));
    else
        phrase_add(&phrase, "%s", experiment->path);
    if (experiment->memory != MEMORY_SC)
        phrase_add(&phrase, ", %s memory", memory_model_name(experiment->memory));
    if (strcmp(experiment->ignored_races, "all") == 0)
        phrase_add(&phrase, ", all races ignored");
    else if (*experiment->ignored_races)
        phrase_add(&phrase, ", races ignored at %s", experiment->ignored_races);
    return phrase;
}

/* What can tell apart two experiments of one workload, schedule and number of threads. */
enum trait { LENGTH, SIZE, K, UPDATES, DESCRIPTORS, NODES, BUILD, METHOD, HOST };

/* Empty where the experiment has no such trait. */
static struct phrase describe_trait(const struct summary *summary, enum trait trait)
{
    const struct experiment *const experiment = &summary->experiment;
    struct phrase phrase = {{0}};

    if (trait <= SIZE && is_program(summary))
        phrase_add(&phrase, "%s", trait == LENGTH ? "one execution of main()" : "");
    else if (trait == LENGTH && experiment->schedule == SCHEDULE_SIM)
        phrase_add(&phrase, "%s operation%s", human_count(experiment->operations).text,
                   plural(experiment->operations));
    else if (trait == LENGTH)
        phrase_add(&phrase, "%s", human_seconds((double)experiment->duration_ns / 1e9).text);
    else if (trait == SIZE && experiment->size > 0)
        phrase_add(&phrase, "size %s", human_count(experiment->size).text);
    else if (trait == SIZE)
        phrase_add(&phrase, "size drawn for each");
    else if (trait == K && experiment->k > 0)
        phrase_add(&phrase, "k = %u", experiment->k);
    else if (trait == UPDATES && experiment->updates >= 0)
        phrase_add(&phrase, "%d%% updates", experiment->updates);
    else if (trait == DESCRIPTORS && *experiment->descriptors)
        phrase_add(&phrase, "descriptors: %s", experiment->descriptors);
    else if (trait == NODES && *experiment->nodes)
        phrase_add(&phrase, "nodes: %s", experiment->nodes);
    else if (trait == BUILD)
        phrase_add(&phrase, "build %s", experiment->build);
    else if (trait == METHOD)
        phrase_add(&phrase, "method %u", experiment->method);
    return phrase;
}

static bool is_namesake(const struct summary *summary, const struct summary *other)
{
    const struct experiment *const one = &summary->experiment;
    const struct experiment *const two = &other->experiment;

    return summary != other && has_parameters(summary) && one->schedule == two->schedule &&
           one->threads == two->threads && one->memory == two->memory &&
           strcmp(one->workload, two->workload) == 0 &&
           strcmp(one->ignored_races, two->ignored_races) == 0;
}

static bool sets_apart(const struct findings *findings, const struct summary *summary,
                       enum trait trait)
{
    const struct phrase own = describe_trait(summary, trait);

    for (size_t index = 0; index < findings->summary_count; index++) {
        const struct summary *const other = &findings->summaries[index];

        if (is_namesake(summary, other) &&
            (trait == HOST ? same_experiment(&summary->experiment, &other->experiment)
                           : strcmp(own.text, describe_trait(other, trait).text) != 0))
            return true;
    }
    return false;
}

struct phrase describe_among(const struct findings *findings, const struct summary *summary)
{
    struct phrase phrase = {{0}};

    if (findings->summary_count > 1)
        phrase_add(&phrase, "%td. ", summary - findings->summaries + 1);
    phrase_add(&phrase, "%s", describe_briefly(summary).text);
    for (enum trait trait = 0; trait < HOST; trait++) {
        if (*describe_trait(summary, trait).text && sets_apart(findings, summary, trait))
            phrase_add(&phrase, ", %s", describe_trait(summary, trait).text);
    }
    if (sets_apart(findings, summary, HOST))
        phrase_add(&phrase, ", on %s", summary->host.name);
    return phrase;
}

struct phrase describe_length(const struct summary *summary)
{
    return describe_trait(summary, LENGTH);
}

struct phrase describe_parameters(const struct summary *summary)
{
    struct phrase phrase = {{0}};

    phrase_add(&phrase, "Trials of %s", describe_length(summary).text);
    for (enum trait trait = SIZE; trait < HOST && has_parameters(summary); trait++) {
        if (*describe_trait(summary, trait).text)
            phrase_add(&phrase, ", %s", describe_trait(summary, trait).text);
    }
    return phrase;
}

struct phrase describe_host(const struct summary *summary)
{
    const struct host *const host = &summary->host;
    struct phrase phrase = {{0}};

    if (summary->host_count == 0)
        return phrase;
    phrase_add(&phrase, "On %s", host->name);
    if (summary->host_count > 1)
        phrase_add(&phrase, " and %u more host%s", summary->host_count - 1,
                   plural(summary->host_count - 1));
    if (summary->unlike_hosts)
        phrase_add(&phrase, " (unlike machines pooled; the first is shown)");
    phrase_add(&phrase, ": %s, %u core%s, %s, NUMA %s, %s, reusectl %s", host->cpu, host->cores,
               plural(host->cores), host->kernel, host->numa, host->allocator, host->program);
    return phrase;
}

struct human describe_width(uint32_t bits)
{
    struct human width = {"no known width"};

    if (bits != NO_BITS)
        snprintf(width.text, sizeof width.text, "%u bits", bits);
    return width;
}

struct human describe_widths(uint32_t narrowest, uint32_t widest)
{
    struct human widths = describe_width(widest);

    if (narrowest < widest)
        snprintf(widths.text, sizeof widths.text, "%u to %u bits", narrowest, widest);
    return widths;
}
