#include "hunt/orders/hint.h"

#include "engine/interrupt.h"
#include "engine/system.h"
#include "hunt/hunt.h"
#include "hunt/orders/strength.h"
#include "record/text.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { MOST_FAILURES = 8, EXTRA_RUNS = 6 };

#define TIME_LIMIT (10 * SECOND)
#define SEARCH_TIME_LIMIT (2 * SECOND)

/* What a fresh search says of a change. */
enum check { CHECK_PASSED, CHECK_TOO_SHORT, CHECK_OTHER_FAILURE, CHECK_REFUTED };

struct failing_run {
    struct trial_request request;
    struct sim_plan plan;
};

struct inquiry {
    const struct cancel_check *cancel;
    uint64_t deadline_ns;
    bool gave_up;

    struct site_list *shared; /* children write it */
    struct site_list known;   /* checked, and the last used first */
    uint64_t race;            /* that of the failure, as in struct site_list */

    struct failing_run failures[MOST_FAILURES]; /* a change must cure them all */
    uint32_t failure_count;

    struct hunt surveyed;     /* each fresh search starts from a copy */
    uint64_t runs_to_failure; /* with no change */
    uint64_t search_runs; /* 0 if a fresh search does not find the failure even with no change */
    char other_failure[TEXT_SIZE];
    struct witness found[MOST_FAILURES + 1]; /* each goes with the failure of that index */
};

static bool has_time(void *context)
{
    struct inquiry *const inquiry = context;
    const struct cancel_check *const cancel = inquiry->cancel;

    inquiry->gave_up |= monotonic_ns() > inquiry->deadline_ns || interrupt_pending() ||
                        (cancel && !cancel->may_continue(cancel->context));
    return !inquiry->gave_up;
}

/* A run that could not be made is OUTCOME_ERROR, and ends the inquiry. */
static struct trial run_changed(struct inquiry *inquiry, struct failing_run run,
                                struct order_changes changes)
{
    struct attempt attempt = {0};

    changes.list = inquiry->shared;
    changes.list->race = 0;
    run.plan.orders = &changes;
    run.request.plan = &run.plan;
    if (!has_time(inquiry) ||
        !attempt_one(&run.request, &(struct cancel_check){has_time, inquiry}, &attempt, NULL))
        attempt.trial.outcome = OUTCOME_ERROR;
    inquiry->gave_up |= attempt.trial.outcome == OUTCOME_ERROR;
    return attempt.trial;
}

/* Races differ by their two lines. All other failures count as one, since one bug gives many. */
static bool is_the_failure(const struct inquiry *inquiry, const struct trial *trial)
{
    return outcome_is_failure(trial->outcome) && inquiry->shared->race == inquiry->race;
}

static bool cures(struct inquiry *inquiry, const struct order_changes *changes)
{
    /* The latest failure is the one that has refuted the most. */
    for (uint32_t index = inquiry->failure_count; index-- > 0;) {
        const struct trial trial = run_changed(inquiry, inquiry->failures[index], *changes);

        if (inquiry->gave_up || is_the_failure(inquiry, &trial))
            return false;
    }
    return true;
}

static int by_last_use(const void *one, const void *other)
{
    const uint64_t first = ((const struct listed_site *)one)->last_use;
    const uint64_t second = ((const struct listed_site *)other)->last_use;

    return (first < second) - (first > second);
}

/* Takes the sites that could be stronger from what the children left. */
static void accept_sites(struct inquiry *inquiry)
{
    struct site_list *const shared = inquiry->shared;
    struct site_list *const known = &inquiry->known;

    shared->count = (uint32_t)lesser(shared->count, MOST_SITES);
    known->count = 0;
    for (uint32_t index = 0; index < shared->count; index++) {
        struct listed_site listed = shared->sites[index];

        listed.place[sizeof listed.place - 1] = '\0';
        if (site_is_valid(&listed.site))
            known->sites[known->count++] = listed;
    }
    qsort(known->sites, known->count, sizeof *known->sites, by_last_use);
}

/* Gives one change the cheapest strength below a cost with which they all still cure. */
static bool lower(struct inquiry *inquiry, struct order_changes *changes, uint32_t index,
                  uint32_t cost_limit)
{
    struct order_change *const change = &changes->changes[index];
    const struct strength before = change->strength;
    struct strength strengths[MOST_STRENGTHS];
    const uint32_t count = strengths_above(&change->site, strengths);

    for (uint32_t next = 0; next < count; next++) {
        change->strength = strengths[next];
        if (change_cost(change) >= cost_limit)
            break;
        if (cures(inquiry, changes))
            return true;
    }
    change->strength = before;
    return false;
}

static bool find_single_change(struct inquiry *inquiry, struct order_changes *best)
{
    uint32_t cost = UINT32_MAX;

    for (uint32_t index = 0; index < inquiry->known.count && cost > 1; index++) {
        const struct atomic_site *const site = &inquiry->known.sites[index].site;
        struct order_changes single = {1, {{*site, seq_cst_strength(site)}}, NULL};

        /* One run rules most sites out. */
        single.changes[0].strength.fence_after = memory_order_seq_cst;
        if (cures(inquiry, &single) && lower(inquiry, &single, 0, cost)) {
            *best = single;
            cost = change_cost(&single.changes[0]);
        }
    }
    return cost != UINT32_MAX;
}

static struct order_changes all_seq_cst(const struct inquiry *inquiry)
{
    struct order_changes all = {0};

    for (uint32_t index = 0; index < inquiry->known.count; index++) {
        const struct atomic_site *const site = &inquiry->known.sites[index].site;

        all.changes[all.count] = (struct order_change){*site, seq_cst_strength(site)};
        all.count += change_cost(&all.changes[all.count]) != 0;
    }
    return all;
}

static void minimize(struct inquiry *inquiry, struct order_changes *changes)
{
    for (uint32_t index = changes->count; index-- > 0;) {
        struct order_changes fewer = *changes;

        fewer.changes[index] = fewer.changes[--fewer.count];
        if (cures(inquiry, &fewer))
            *changes = fewer;
    }
    for (uint32_t index = 0; index < changes->count; index++)
        lower(inquiry, changes, index, change_cost(&changes->changes[index]));
}

/* False if no orders cure the failures, or if time ran out. */
static bool find_least_change(struct inquiry *inquiry, struct order_changes *changes)
{
    accept_sites(inquiry);
    *changes = all_seq_cst(inquiry);
    if (changes->count == 0 || !cures(inquiry, changes))
        return false;
    if (!find_single_change(inquiry, changes))
        minimize(inquiry, changes);
    return !inquiry->gave_up;
}

/* Returns the hunt as it ended. */
static struct hunt search(const struct inquiry *inquiry, const struct order_changes *changes,
                          struct witness *witness)
{
    struct hunt hunt = inquiry->surveyed;

    hunt.seed += inquiry->failure_count;
    hunt.started_ns = monotonic_ns();
    hunt.orders = changes;
    hunt.max_runs = inquiry->search_runs;
    hunt_search(&hunt, witness);
    return hunt;
}

/* Learns how long a fresh search must be to mean something. */
static void calibrate_search(struct inquiry *inquiry)
{
    const struct trial_request *const request = &inquiry->failures[0].request;

    inquiry->surveyed = (struct hunt){.info = request->info,
                                      .experiment = *request->experiment,
                                      .bits = request->bits,
                                      .seed = request->seed,
                                      .budget_ns = SEARCH_TIME_LIMIT,
                                      .unshrunk = true};
    hunt_survey(&inquiry->surveyed);

    const struct hunt control = search(inquiry, NULL, &inquiry->found[0]);

    /* Runs grow longer, a program's by doubling, so either way this is many times the work. */
    if (control.result == HUNT_FAILED)
        inquiry->search_runs = EXTRA_RUNS + (request->info->is_program ? 1 : 2) * control.runs;
    inquiry->runs_to_failure = control.runs;
}

/* A run that refutes the change joins the failures. */
static enum check check_afresh(struct inquiry *inquiry, const struct order_changes *changes)
{
    struct witness *const witness = &inquiry->found[inquiry->failure_count];
    struct failing_run run;

    if (inquiry->search_runs == 0)
        return CHECK_TOO_SHORT;

    const struct hunt hunt = search(inquiry, changes, witness);

    if (hunt.result != HUNT_FAILED)
        return hunt.runs > inquiry->runs_to_failure ? CHECK_PASSED : CHECK_TOO_SHORT;
    run.request = request_for(inquiry->failures[0].request.info, witness, &run.plan);
    run.plan.fast_forward = true;

    const struct trial trial = run_changed(inquiry, run, *changes);

    if (!outcome_is_failure(trial.outcome))
        return CHECK_TOO_SHORT;
    if (!is_the_failure(inquiry, &trial)) {
        memcpy(inquiry->other_failure, trial.detail, sizeof trial.detail);
        return CHECK_OTHER_FAILURE;
    }
    if (inquiry->failure_count == MOST_FAILURES)
        inquiry->gave_up = true;
    else
        inquiry->failures[inquiry->failure_count++] = run;
    return CHECK_REFUTED;
}

static const char *place_of(const struct inquiry *inquiry, const struct atomic_site *site)
{
    const struct listed_site *listed = inquiry->known.sites;

    while (!same_site(&listed->site, site))
        listed++;
    return listed->place;
}

static void describe(const struct inquiry *inquiry, const struct order_changes *changes,
                     enum check check, char *text, size_t size)
{
    char ending[2 * TEXT_SIZE] = ". This is a hint, and no proof. ";

    if (check == CHECK_PASSED)
        text_append(ending, sizeof ending, "A short fresh search then finds no failure either.");
    else if (check == CHECK_TOO_SHORT)
        text_append(ending, sizeof ending, "A fresh search was too short to check it.");
    else
        text_append(ending, sizeof ending, "A fresh search then finds another failure: %s.",
                    inquiry->other_failure);

    text_append(text, size, "This failure goes away if you ");
    for (uint32_t index = 0; index < changes->count; index++) {
        const struct order_change *const change = &changes->changes[index];
        char edit[TEXT_SIZE];

        change_describe(change, place_of(inquiry, &change->site), edit, sizeof edit);
        if (strlen(text) + strlen(edit) + strlen(ending) + NAME_SIZE > size) {
            text_append(text, size, ", and change %u more lines",
                        (unsigned)(changes->count - index));
            break;
        }
        text_append(text, size, "%s%s", index == 0 ? "" : ", and ", edit);
    }
    text_append(text, size, "%s", ending);
}

static void inquire(struct inquiry *inquiry, char *text, size_t size)
{
    struct order_changes changes = {0};

    if (!outcome_is_failure(run_changed(inquiry, inquiry->failures[0], changes).outcome) &&
        !inquiry->gave_up)
        return;
    inquiry->race = inquiry->shared->race;
    while (find_least_change(inquiry, &changes)) {
        if (inquiry->failure_count == 1)
            calibrate_search(inquiry);

        const enum check check = check_afresh(inquiry, &changes);

        if (check != CHECK_REFUTED) {
            describe(inquiry, &changes, check, text, size);
            return;
        }
    }
    if (inquiry->gave_up)
        text_append(text, size, "The search for a memory order that would help did not finish.");
    else
        text_append(
            text, size,
            "No stronger memory order seems to help: %s with seq_cst on every atomic operation "
            "that was seen. This is a hint, and no proof.",
            inquiry->failure_count == 1 ? "this run also fails"
                                        : "a fresh search finds a run that fails");
}

void hint_find(const struct trial_request *request, const struct cancel_check *cancel, char *text,
               size_t size)
{
    text[0] = '\0';
    if (request->experiment->memory != MEMORY_C11)
        return;

    struct inquiry *const inquiry = calloc(1, sizeof *inquiry);
    struct site_list *const shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    if (inquiry && shared != MAP_FAILED) {
        struct failing_run *const first = &inquiry->failures[inquiry->failure_count++];

        inquiry->cancel = cancel;
        inquiry->deadline_ns = monotonic_ns() + TIME_LIMIT;
        inquiry->shared = shared;
        first->request = *request;
        first->plan = (struct sim_plan){.strategy = STRATEGY_STALLS};
        if (request->plan)
            first->plan = *request->plan;
        first->plan.fast_forward = true;
        inquire(inquiry, text, size);
    } else {
        text_append(text, size, "There was no memory to look for a memory order that would help.");
    }
    if (shared != MAP_FAILED)
        munmap(shared, sizeof *shared);
    free(inquiry);
}
