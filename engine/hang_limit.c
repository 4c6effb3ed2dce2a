#include "engine/hang_limit.h"

#include "engine/system.h"

#include <string.h>

/* CPU time is shared among the stuck threads, so that many of them take no longer to judge. */
#define SHORT_SHARED (200 * MILLISECOND)
#define SHORT_LEAST_BUILT_IN (4 * MILLISECOND)
#define SHORT_LEAST (50 * MILLISECOND)
#define SHORT_SLEEP (250 * MILLISECOND)
#define LONG_SHARED (10 * SECOND)
#define LONG_LEAST SECOND
#define LONG_LIMIT (5 * SECOND)

enum { MARGIN = 4, MOST_WORKLOADS = 64 };

/* What the trials of one user's workload have shown. */
struct experience {
    char build[NAME_SIZE];
    bool has_hung;
    uint32_t widest_hang;
    uint64_t slowest_ns;
};

static struct experience experiences[MOST_WORKLOADS];
static uint64_t fixed_ns;

static bool is_built_in(const struct trial_request *request)
{
    return request->info->path[0] == '\0';
}

/* Its own entry, or else an unused one. NULL if the table is full. */
static struct experience *experience_of(const struct trial_request *request)
{
    for (struct experience *each = experiences; each < experiences + MOST_WORKLOADS; each++) {
        if (each->build[0] == '\0' || strcmp(each->build, request->info->build) == 0)
            return each;
    }
    return NULL;
}

void hang_limit_fix(uint64_t ns)
{
    /* Far beyond any use, and it leaves room for sums. */
    fixed_ns = lesser(ns, UINT64_MAX / 64);
}

void hang_limit_learn(const struct trial_request *request, enum outcome outcome,
                      uint64_t slowest_ns)
{
    struct experience *const experience = is_built_in(request) ? NULL : experience_of(request);

    if (!experience)
        return;
    memcpy(experience->build, request->info->build, sizeof experience->build);
    experience->slowest_ns = greater(experience->slowest_ns, lesser(slowest_ns, LONG_LIMIT));
    if (outcome == OUTCOME_HANG) {
        experience->has_hung = true;
        experience->widest_hang = (uint32_t)greater(experience->widest_hang, request->bits);
    }
}

static uint64_t choose_limit(const struct trial_request *request, uint64_t short_ns,
                             uint64_t long_ns)
{
    if (fixed_ns != 0)
        return fixed_ns;
    if (is_built_in(request))
        return short_ns;

    const struct experience *const experience = experience_of(request);

    if (!experience)
        return long_ns;

    const bool proven = experience->has_hung && request->bits <= experience->widest_hang;

    return greater(proven ? short_ns : long_ns, MARGIN * experience->slowest_ns);
}

uint64_t hang_limit_spinning(const struct trial_request *request, uint32_t stuck)
{
    const uint64_t least_ns = is_built_in(request) ? SHORT_LEAST_BUILT_IN : SHORT_LEAST;

    return choose_limit(request, greater(SHORT_SHARED / stuck, least_ns),
                        lesser(greater(LONG_SHARED / stuck, LONG_LEAST), LONG_LIMIT));
}

uint64_t hang_limit_sleeping(const struct trial_request *request)
{
    return choose_limit(request, SHORT_SLEEP, LONG_LIMIT);
}

/* Set-up and the final check give no heartbeat, and take longer the more there is. */
uint64_t hang_limit_silence(const struct trial_request *request)
{
    const struct experiment *const experiment = request->experiment;
    /* On real threads the watchdog obeys a short limit, and must be left the time to. */
    const bool obeys =
        fixed_ns > LONG_LIMIT || (fixed_ns != 0 && experiment->schedule == SCHEDULE_SIM);

    return (obeys ? fixed_ns : LONG_LIMIT) + experiment->threads * (20 * MILLISECOND) +
           experiment->size * (10 * MICROSECOND);
}
