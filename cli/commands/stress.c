#include "cli/campaign.h"
#include "cli/widths.h"
#include "engine/interrupt.h"
#include "report/write/human.h"
#include "sweep/planner.h"

#include <stdlib.h>

/* A machine that spoils this many trials in a row will spoil the rest. */
enum { MOST_SPOILED_IN_A_ROW = 100 };

#define EVERY_WIDTH ((UINT64_C(2) << MAX_BITS) - (UINT64_C(1) << MIN_BITS))

static const struct flag failures_flag = {
    .name = "failures",
    .type = FLAG_NUMBER,
    .max = 10000,
    .fallback = "3",
    .help = "how many of the widest failures to list, with their replay commands",
};

/* One target's trials in an adaptive sweep, by bits. */
struct width_counts {
    uint64_t started[MAX_BITS + 1];
    uint32_t under_way[MAX_BITS + 1];
};

struct sweep {
    struct campaign campaign;
    uint64_t cells;
    uint64_t trials;             /* for each width; 0 where the planner decides */
    struct width_counts *counts; /* for each target */
    uint64_t position;           /* in the whole sweep, of which a shard takes only some */
    uint32_t spoiled_in_a_row;
    bool refused; /* some trial was, by its setup() */
    const struct target *latest;
    uint32_t latest_bits;
};

static uint64_t open_widths(const struct sweep *sweep, size_t target)
{
    return sweep->campaign.targets.items[target].widths &
           ~campaign_refused_widths(&sweep->campaign, target);
}

static bool has_open_width(const struct sweep *sweep)
{
    for (size_t target = 0; target < sweep->campaign.targets.count; target++) {
        if (open_widths(sweep, target) != 0)
            return true;
    }
    return false;
}

static bool ask_for(struct sweep *sweep, size_t target, uint32_t bits, uint64_t index,
                    struct trial_request *request)
{
    const struct target *const chosen = &sweep->campaign.targets.items[target];

    if (sweep->latest != NULL &&
        chosen->experiment.duration_ns >= campaign_time_left(&sweep->campaign))
        return false;
    request->info = &chosen->info;
    request->experiment = &chosen->experiment;
    request->bits = bits;
    request->seed = trial_seed(sweep->campaign.log.seed, bits, index);
    sweep->latest = chosen;
    sweep->latest_bits = bits;
    sweep->position++;
    return true;
}

/*
 * A trial of each cell in each round, so that a run that ends early is still even, and a change in
 * the machine's load does not pass for an effect of the width. Shards take the cells in rotation,
 * for the same reason.
 */
static bool next_even(void *context, struct trial_request *request)
{
    struct sweep *const sweep = context;
    const struct shard shard = sweep->campaign.shard;

    for (; sweep->position / sweep->cells < sweep->trials; sweep->position++) {
        const uint64_t round = sweep->position / sweep->cells;
        const uint64_t place = sweep->position % sweep->cells;

        if ((round + place) % shard.count != shard.index)
            continue;

        const struct cell cell = targets_cell(&sweep->campaign.targets, place);

        if ((open_widths(sweep, cell.target) & width_bit(cell.bits)) != 0)
            return ask_for(sweep, cell.target, cell.bits, round, request);
        if (!has_open_width(sweep))
            break;
    }
    return false;
}

/* How many trials next_even() will ask for. */
static uint64_t trials_in_shard(const struct sweep *sweep)
{
    const struct shard shard = sweep->campaign.shard;
    uint64_t total = 0;

    for (uint64_t cell = 0; cell < sweep->cells; cell++) {
        const uint64_t first_round =
            ((uint64_t)shard.index + shard.count - cell % shard.count) % shard.count;

        total += (sweep->trials + shard.count - 1 - first_round) / shard.count;
    }
    return total;
}

static bool next_adaptive(void *context, struct trial_request *request)
{
    struct sweep *const sweep = context;
    const struct campaign *const campaign = &sweep->campaign;

    if (!has_open_width(sweep))
        return false;
    while (open_widths(sweep, sweep->position % campaign->targets.count) == 0)
        sweep->position++;

    const size_t target = sweep->position % campaign->targets.count;
    const uint64_t widths = open_widths(sweep, target);
    struct width_counts *const counts = &sweep->counts[target];
    const uint32_t bits = __builtin_popcountll(widths) == 1
                              ? (uint32_t)__builtin_ctzll(widths)
                              : planner_next_width(&campaign->log.findings.summaries[target],
                                                   counts->under_way, widths);

    if (!ask_for(sweep, target, bits,
                 counts->started[bits] * campaign->shard.count + campaign->shard.index, request))
        return false;
    counts->started[bits]++;
    counts->under_way[bits]++;
    return true;
}

static bool take_result(void *context, const struct trial_request *request,
                        const struct trial_result *result)
{
    struct sweep *const sweep = context;
    struct campaign *const campaign = &sweep->campaign;

    if (sweep->trials == 0)
        sweep->counts[campaign_target_of(campaign, request)].under_way[request->bits]--;
    if (!campaign_record(campaign, request, result))
        return false;
    if (result->obstacle == OBSTACLE_REFUSAL) {
        sweep->refused = true;
        return true;
    }
    sweep->spoiled_in_a_row =
        result->trial.outcome == OUTCOME_ERROR ? sweep->spoiled_in_a_row + 1 : 0;
    return sweep->spoiled_in_a_row < MOST_SPOILED_IN_A_ROW ||
           problem_set(&campaign->problem, EX_OSERR, "the machine spoiled %d trials in a row: %s",
                       MOST_SPOILED_IN_A_ROW, result->trial.detail);
}

static bool show_progress(void *context)
{
    struct sweep *const sweep = context;
    struct campaign *const campaign = &sweep->campaign;

    if (sweep->latest != NULL)
        progress_update(&campaign->progress, campaign->finished, "%s of %s failed; %s%s",
                        human_count(tally_failures(&campaign->log.total)).text,
                        human_count(tally_trials(&campaign->log.total)).text,
                        sweep->latest->experiment.workload,
                        widths_phrase(width_bit(sweep->latest_bits)).text);
    return campaign_time_left(campaign) > 0;
}

static bool plan(struct sweep *sweep, const struct arguments *arguments)
{
    struct campaign *const campaign = &sweep->campaign;
    const bool adaptive = flag_given(arguments, &for_flag) && !flag_given(arguments, &trials_flag);
    const uint64_t widths = adaptive && !flag_given(arguments, &bits_flag)
                                ? EVERY_WIDTH
                                : flag_mask(arguments, &bits_flag);

    if (!campaign_plan(campaign, arguments, widths) || !campaign_check_budget(campaign, false))
        return false;
    sweep->cells = targets_count_cells(&campaign->targets);
    sweep->trials = adaptive ? 0 : flag_number(arguments, &trials_flag);
    if (adaptive || campaign->shard.count > 1)
        campaign_expect_no_width(campaign);
    sweep->counts = calloc(campaign->targets.count, sizeof *sweep->counts);
    return sweep->counts != NULL || problem_set(&campaign->problem, EX_OSERR, "out of memory");
}

static void mention_shortfall(const struct sweep *sweep, uint64_t planned)
{
    const struct campaign *const campaign = &sweep->campaign;
    const struct run_log *const log = &campaign->log;
    const uint64_t spoiled = log->total.outcomes[OUTCOME_ERROR];
    size_t first = 0;

    if (interrupt_pending())
        notice("interrupted after %s trial%s, all stored", human_count(campaign->finished).text,
               plural(campaign->finished));
    else if (campaign->finished < planned && !campaign->stopped && !sweep->refused)
        notice("the time was up after %s of %s trials", human_count(campaign->finished).text,
               human_count(planned).text);
    if (spoiled == 0)
        return;
    while (log->first_failures[first].trial.outcome != OUTCOME_ERROR)
        first++;
    notice("the machine spoiled %s trial%s, which the counts leave out; the first: %s",
           human_count(spoiled).text, plural(spoiled), log->first_failures[first].trial.detail);
}

static void run_sweep(struct sweep *sweep)
{
    struct campaign *const campaign = &sweep->campaign;
    const uint64_t planned = trials_in_shard(sweep);
    const struct trial_source source = {sweep, sweep->trials == 0 ? next_adaptive : next_even,
                                        take_result, show_progress};

    progress_start(&campaign->progress, planned, campaign->budget_ns);
    engine_run(&source);
    campaign_conclude(campaign);
    if (campaign->problem.status == EX_OK)
        mention_shortfall(sweep, planned);
    campaign_render(campaign, flag_number(campaign->arguments, &failures_flag));
}

static int stress(const struct arguments *arguments)
{
    struct sweep sweep = {0};

    if (plan(&sweep, arguments) && campaign_open(&sweep.campaign))
        run_sweep(&sweep);
    free(sweep.counts);
    return campaign_end(&sweep.campaign);
}

const struct command stress_command = {
    .name = "stress",
    .summary = "Run trials at each width, and store them",
    .description =
        "Runs trials of a workload, one process for each, and catches the damage that a wrapped "
        "sequence number (ABA) does: wrong checksums, broken structures, impossible histories, "
        "hangs and faults. Each trial is stored as it ends. Exits 1 if any failed.\n\n"
        "A workload that takes its width from --bits is tried at each width. Code that has a width "
        "of its own is tried as it is, and stored with the width of its narrowest counter.\n\n"
        "With --for and no --trials the sweep is adaptive. It finds the widths at which failures "
        "become rare, among 2 to 48 bits unless --bits says otherwise, and spends its time there.",
    .flags =
        (const struct flag_use[]){
            {.flag = &bits_flag, .fallback = "2..16", .paper = "2..48"},
            {.flag = &workload_flag, .paper = "bst"},
            {.flag = &schedule_flag, .paper = "native"},
            {.flag = &trials_flag, .fallback = "30", .paper = "200"},
            {.flag = &for_flag},
            {.flag = &threads_flag, .paper = "64"},
            {.flag = &duration_flag, .paper = "100ms"},
            {.flag = &operations_flag},
            {.flag = &size_flag, .paper = "1e5"},
            {.flag = &k_flag},
            {.flag = &updates_flag, .paper = "100"},
            {.flag = &descriptors_flag},
            {.flag = &nodes_flag},
            {.flag = &memory_flag},
            {.flag = &ignore_races_flag},
            {.flag = &hang_timeout_flag},
            {.flag = &preset_flag},
            {.flag = &seed_flag},
            {.flag = &shard_flag},
            {.flag = &fail_fast_flag},
            {.flag = &strict_flag},
            {.flag = &failures_flag},
            {.flag = &verbose_flag},
            {.flag = &db_flag},
            {.flag = &format_flag},
            {.flag = &output_flag},
            {0},
        },
    .formats = FORMAT_TEXT | FORMAT_JSON | FORMAT_CSV | FORMAT_SVG | FORMAT_HTML | FORMAT_JUNIT,
    .examples =
        (const struct example[]){
            {"--bits 12", "See whether 12 bits break the tree"},
            {"--workload kcas --bits 2..48 --for 60s", "Find k-CAS's curve in a minute"},
            {"--workload ./mine.so --schedule sim --seed 1", "Test your own code, repeatably"},
            {"--workload queue.cpp --schedule sim --memory c11 --strict", "Gate a build"},
            {"--preset paper", "Run the paper's experiment"},
            {0},
        },
    .run = stress,
};
