#include "sweep/bench_plan.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_THREAD_COUNTS = 16 };

static struct bench_axis sizes_of(const struct workload_info *info, const struct bench_grid *grid,
                                  uint32_t *own)
{
    static const uint32_t arrays[] = {1 << 14, 1 << 20, 1 << 26};
    static const uint32_t key_ranges[] = {100000, 1000000};
    const bool is_built_in = info->path[0] == '\0';
    struct bench_axis sizes = {1, own};

    if (grid->sizes.count > 0)
        return grid->sizes;
    *own = (uint32_t)info->default_size;
    if (is_built_in && strcmp(info->name, "kcas") == 0)
        sizes = (struct bench_axis){sizeof arrays / sizeof *arrays, arrays};
    if (is_built_in && strcmp(info->name, "bst") == 0)
        sizes = (struct bench_axis){sizeof key_ranges / sizeof *key_ranges, key_ranges};
    return (struct bench_axis){grid->all_paper_sizes ? sizes.count : 1, sizes.values};
}

static struct bench_axis threads_of(const struct bench_grid *grid, uint32_t *ladder)
{
    const uint32_t most = grid->cores < MAX_THREADS ? grid->cores : MAX_THREADS;
    size_t count = 0;

    if (grid->threads.count > 0)
        return grid->threads;
    for (uint32_t threads = 1; threads < most; threads *= 2)
        ladder[count++] = threads;
    ladder[count++] = most;
    return (struct bench_axis){count, ladder};
}

/* Takes the next digit of `position`, a number with one digit for each axis. */
static uint32_t take(struct bench_axis axis, size_t *position, uint32_t fallback)
{
    if (axis.count == 0)
        return fallback;

    const uint32_t value = axis.values[*position % axis.count];

    *position /= axis.count;
    return value;
}

static size_t length_of(struct bench_axis axis)
{
    return axis.count > 0 ? axis.count : 1;
}

bool bench_plan_add(struct bench_plan *plan, const struct workload_info *const *variants,
                    size_t count, const struct bench_grid *grid, struct problem *problem)
{
    static const struct bench_axis unused;
    uint32_t own_size;
    uint32_t ladder[MOST_THREAD_COUNTS];
    const struct bench_axis threads = threads_of(grid, ladder);
    const struct bench_axis sizes = sizes_of(variants[0], grid, &own_size);
    const struct bench_axis ks = variants[0]->uses_k ? grid->ks : unused;
    const struct bench_axis updates = variants[0]->uses_updates ? grid->updates : unused;
    const size_t added = count * threads.count * sizes.count * length_of(ks) * length_of(updates);

    if (added > BENCH_MAX_POINTS - plan->count)
        return problem_set(problem, EX_USAGE,
                           "the lists ask for more than %d combinations; split them over several "
                           "runs",
                           BENCH_MAX_POINTS);

    struct bench_point *const points =
        reallocarray(plan->points, plan->count + added, sizeof *points);

    if (!points)
        return problem_set(problem, EX_OSERR, "out of memory");
    plan->points = points;
    for (size_t index = 0; index < added; index++) {
        struct bench_point *const point = &points[plan->count];
        struct experiment *const experiment = &point->experiment;
        size_t setting = index / count;

        point->info = variants[index % count];
        point->first = plan->count++ - index % count;
        point->variants = count;
        experiment_init(experiment, point->info, SCHEDULE_NATIVE);
        experiment->duration_ns = grid->duration_ns;
        experiment->threads = take(threads, &setting, 1);
        experiment->size = take(sizes, &setting, 1);
        experiment->k = take(ks, &setting, experiment->k);
        if (updates.count > 0)
            experiment->updates = (int32_t)take(updates, &setting, 0);
        if (!experiment_check(experiment, point->info, problem))
            return false;
    }
    return true;
}

void bench_plan_free(struct bench_plan *plan)
{
    free(plan->points);
    *plan = (struct bench_plan){0};
}

uint64_t bench_plan_trials(const struct bench_plan *plan)
{
    return plan->rounds * plan->count;
}

uint64_t bench_plan_round(const struct bench_plan *plan, uint64_t trial)
{
    return trial / plan->count;
}

const struct bench_point *bench_plan_point(const struct bench_plan *plan, uint64_t trial)
{
    const size_t place = trial % plan->count;
    const struct bench_point *const point = &plan->points[place];
    const uint64_t turn = place - point->first + bench_plan_round(plan, trial);

    return &plan->points[point->first + turn % point->variants];
}

/* An array is filled and checked in order; anything with larger elements is taken to be linked. */
static double overhead_seconds(const struct bench_point *point)
{
    const double per_element = point->info->bytes_per_element > sizeof(uint64_t) ? 2e-7 : 3e-9;

    return 0.01 + per_element * (double)point->experiment.size;
}

double bench_plan_seconds(const struct bench_plan *plan)
{
    double seconds = 0;

    for (const struct bench_point *point = plan->points; point < plan->points + plan->count;
         point++)
        seconds += (double)point->experiment.duration_ns / 1e9 + overhead_seconds(point);
    return seconds * (double)plan->rounds;
}
