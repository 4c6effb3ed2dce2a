/* Pools setups into summaries. */
#include "db/census.h"
#include "db/setup.h"
#include "db/slices.h"
#include "db/uid.h"

#include <stdlib.h>

/* A setup that has been met, and where it went. */
struct member {
    int64_t setup;
    size_t summary;
    uint64_t host_name; /* digested: a cluster has many */
};

struct pooling {
    struct db *db;
    struct findings *findings;
    size_t first; /* summaries before it are the caller's */
    struct member *members;
    size_t member_count;
    size_t latest;
};

/* A simulated trial gives the same result on every machine. */
static bool machines_differ(const struct experiment *experiment, const struct host *one,
                            const struct host *other)
{
    return experiment->schedule != SCHEDULE_SIM && !like_machines(one, other);
}

static struct summary *summary_to_join(const struct pooling *pooling, const struct setup *setup)
{
    for (size_t index = pooling->first; index < pooling->findings->summary_count; index++) {
        struct summary *const summary = &pooling->findings->summaries[index];

        if (!same_experiment(&summary->experiment, &setup->experiment))
            continue;

        const bool unlike = machines_differ(&setup->experiment, &summary->host, &setup->host);

        if (!unlike || pooling->db->filter->pool_hosts) {
            summary->unlike_hosts = summary->unlike_hosts || unlike;
            return summary;
        }
    }
    return NULL;
}

static bool brings_new_name(const struct pooling *pooling, struct member member)
{
    for (size_t index = 0; index < pooling->member_count; index++) {
        const struct member *const other = &pooling->members[index];

        if (other->summary == member.summary && other->host_name == member.host_name)
            return false;
    }
    return true;
}

static bool admit(struct pooling *pooling, int64_t row)
{
    struct digest name = {{0}};
    struct setup setup;

    setup_load(pooling->db, row, &setup);
    digest_text(&name, setup.host.name);

    struct member *const members =
        sql_grow(pooling->db, pooling->members, pooling->member_count, sizeof *members);

    if (members == NULL)
        return false;
    pooling->members = members;

    struct summary *const joined = summary_to_join(pooling, &setup);
    const struct summary *const summary =
        joined != NULL ? joined : findings_add(pooling->findings, &setup.experiment, &setup.host);

    if (summary == NULL) {
        sql_fail_no_memory(pooling->db);
        return false;
    }

    const struct member member = {row, (size_t)(summary - pooling->findings->summaries),
                                  name.lanes[0]};

    if (joined != NULL && brings_new_name(pooling, member))
        joined->host_count++;
    members[pooling->member_count++] = member;
    return true;
}

/* NULL after an error. */
static struct summary *summary_of(struct pooling *pooling, int64_t setup)
{
    size_t index = pooling->latest;

    if (index >= pooling->member_count || pooling->members[index].setup != setup) {
        index = 0;
        while (index < pooling->member_count && pooling->members[index].setup != setup)
            index++;
        if (index == pooling->member_count && !admit(pooling, setup))
            return NULL;
    }
    pooling->latest = index;
    return &pooling->findings->summaries[pooling->members[index].summary];
}

static void pool_slice(void *context, const struct slice *slice)
{
    struct summary *const summary = summary_of(context, slice->setup);

    if (summary != NULL)
        tally_add(&summary->widths[slice->bits], &slice->tally);
}

static void pool_census(void *context, const struct census_row *row)
{
    struct pooling *const pooling = context;
    struct summary *const summary = summary_of(pooling, row->setup);

    if (summary == NULL)
        return;
    if (summary->census == NULL)
        summary->census = calloc(1, sizeof *summary->census);
    if (summary->census == NULL)
        sql_fail_no_memory(pooling->db);
    else if (!census_add(summary->census, &row->census))
        sql_fail_damaged(pooling->db, "the censuses of one experiment have too many sites");
}

bool db_find_summaries(struct db *db, const struct filter *filter, struct findings *findings,
                       struct problem *problem)
{
    struct pooling pooling = {.db = db, .findings = findings, .first = findings->summary_count};

    sql_begin_filtered(db, filter, problem);
    slices_visit(db, pool_slice, &pooling);
    censuses_visit(db, pool_census, &pooling);
    free(pooling.members);
    return sql_end(db);
}

bool db_find_experiment(struct db *db, const struct experiment *experiment, const struct host *host,
                        struct summary *summary, struct problem *problem)
{
    const struct filter filter = {
        .workloads = (const char *const[]){experiment->workload},
        .workload_count = 1,
        .threads = &experiment->threads,
        .thread_count = 1,
        .schedules = UINT32_C(1) << experiment->schedule,
    };
    struct findings findings = {0};
    const bool ok = db_find_summaries(db, &filter, &findings, problem);

    *summary = (struct summary){.experiment = *experiment, .host = *host, .host_count = 1};
    for (size_t index = 0; ok && index < findings.summary_count; index++) {
        struct summary *const found = &findings.summaries[index];

        if (same_experiment(experiment, &found->experiment) &&
            !machines_differ(experiment, host, &found->host)) {
            *summary = *found;
            found->census = NULL;
        }
    }
    findings_free(&findings);
    return ok;
}
