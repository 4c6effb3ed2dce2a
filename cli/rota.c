#include "cli/rota.h"

#include "cli/values.h"
#include "report/pace.h"

#include <stdlib.h>

/* After a spoiled trial. It doubles, lest a sick machine fill the database with errors. */
#define FIRST_REST (50 * NS_PER_MS)
enum { MOST_DOUBLINGS = 10 };

static uint64_t length_of(const struct experiment *experiment)
{
    return experiment->schedule == SCHEDULE_SIM ? experiment->operations : experiment->duration_ns;
}

bool rota_init(struct rota *rota, const struct targets *targets, struct number_list widths,
               uint64_t budget_ns, bool fixed)
{
    rota->count = targets->count * widths.count;
    rota->shifts = calloc(rota->count, sizeof *rota->shifts);
    /* The rest of its share is for the short trial that measures its pace, and for delays. */
    rota->longest_ns = fixed ? 0 : budget_ns / rota->count / 10 * 8;
    for (size_t index = 0; rota->shifts != NULL && index < rota->count; index++) {
        struct shift *const shift = &rota->shifts[index];

        shift->target = &targets->items[index / widths.count];
        shift->bits = widths.items[index % widths.count];
        shift->experiment = shift->target->experiment;
    }
    return rota->shifts != NULL;
}

static uint64_t expected_ns(const struct shift *shift)
{
    const uint64_t duration_ns = shift->experiment.duration_ns;

    return shift->cost_ns > duration_ns ? shift->cost_ns : duration_ns;
}

/* One simulated trial shows the pace before others follow. */
static bool can_start(const struct shift *shift, uint64_t now_ns, uint64_t left_ns)
{
    const bool settled = shift->next_length == 0 && shift->cost_ns != 0;

    return now_ns >= shift->rests_until_ns && expected_ns(shift) < left_ns &&
           (shift->under_way == 0 || settled);
}

struct shift *rota_next(struct rota *rota, uint64_t now_ns, uint64_t left_ns)
{
    struct shift *next = NULL;

    for (struct shift *shift = rota->shifts; shift < rota->shifts + rota->count; shift++) {
        if (can_start(shift, now_ns, left_ns) && (next == NULL || shift->spent_ns < next->spent_ns))
            next = shift;
    }
    if (next != NULL) {
        next->started++;
        next->under_way++;
    }
    return next;
}

bool rota_has_work(const struct rota *rota, uint64_t left_ns)
{
    for (size_t index = 0; index < rota->count; index++) {
        if (can_start(&rota->shifts[index], UINT64_MAX, left_ns))
            return true;
    }
    return false;
}

/* A trial that fails may stop early, so only passes tell how far counters get. */
static void judge_pace(const struct rota *rota, struct shift *shift, const struct trial *pass)
{
    const uint64_t length = length_of(&shift->experiment);
    const double ns_per_unit =
        shift->experiment.schedule == SCHEDULE_SIM ? (double)shift->cost_ns / (double)length : 1.0;

    shift->wrapped += pass->wraps > 0;
    shift->unwrapped += pass->wraps == 0;
    shift->reached += pass->wraps == 0 ? (double)pass->highest_sequence : 0;
    if (shift->unwrapped > shift->wrapped && shift->next_length == 0)
        shift->next_length = length_to_wrap(
            shift->bits, length, shift->reached / (double)shift->unwrapped,
            length_of(&shift->target->experiment), (double)rota->longest_ns / ns_per_unit);
    shift->out_of_reach = shift->wrapped == 0 && shift->next_length == 0;
}

static void lengthen(struct shift *shift)
{
    struct experiment *const experiment = &shift->experiment;
    const double growth = (double)shift->next_length / (double)length_of(experiment);

    if (experiment->schedule == SCHEDULE_SIM) {
        shift->cost_ns = (uint64_t)((double)shift->cost_ns * growth);
        experiment->operations = shift->next_length;
    } else {
        shift->cost_ns = expected_ns(shift) - experiment->duration_ns + shift->next_length;
        experiment->duration_ns = shift->next_length;
    }
    shift->next_length = shift->wrapped = shift->unwrapped = 0;
    shift->reached = 0;
}

/*
 * Ctrl-Z or a locked database says nothing about a combination. Billed for it, one would lose its
 * turns, or seem not to fit in the time that is left. Two slow trials in a row are believed.
 */
static void bill(struct shift *shift, uint64_t cost_ns)
{
    const uint64_t usual_ns = expected_ns(shift);

    shift->held_up = !shift->held_up && usual_ns > 0 && cost_ns > 2 * usual_ns + NS_PER_SECOND;
    if (shift->held_up)
        cost_ns = usual_ns;
    shift->cost_ns = cost_ns > 0 ? cost_ns : 1;
    shift->spent_ns += shift->cost_ns;
}

void rota_finish(const struct rota *rota, struct shift *shift, const struct trial *trial,
                 uint64_t now_ns, uint64_t cost_ns)
{
    shift->under_way--;
    bill(shift, cost_ns);
    if (trial->outcome == OUTCOME_ERROR) {
        shift->rests_until_ns = now_ns + (FIRST_REST << shift->errors_in_a_row);
        shift->errors_in_a_row += shift->errors_in_a_row < MOST_DOUBLINGS;
    } else {
        shift->errors_in_a_row = 0;
    }
    if (trial->outcome == OUTCOME_OK && trial->wraps >= 0 && shift->target->subject.has_width)
        judge_pace(rota, shift, trial);
    if (shift->next_length != 0 && shift->under_way == 0)
        lengthen(shift);
}
