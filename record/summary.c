#include "record/summary.h"

#include <stdlib.h>

uint64_t tally_failures(const struct tally *tally)
{
    uint64_t failures = tally->unexplained;

    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        if (outcome_is_failure(outcome))
            failures += tally->outcomes[outcome];
    }
    return failures;
}

uint64_t tally_trials(const struct tally *tally)
{
    return tally->outcomes[OUTCOME_OK] + tally_failures(tally);
}

uint64_t tally_decided_passes(const struct tally *tally)
{
    const uint64_t passes = tally->outcomes[OUTCOME_OK];

    return passes > tally->undecided ? passes - tally->undecided : 0;
}

bool tally_never_wrapped(const struct tally *tally)
{
    return tally->tagged_trials > 0 && tally->wraps == 0;
}

void tally_add(struct tally *total, const struct tally *part)
{
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        total->outcomes[outcome] += part->outcomes[outcome];
    total->undecided += part->undecided;
    total->races_ignored += part->races_ignored;
    total->unexplained += part->unexplained;
    total->operations += part->operations;
    total->elapsed_ns += part->elapsed_ns;
    total->tagged_trials += part->tagged_trials;
    total->wraps += part->wraps;
    if (part->highest_sequence > total->highest_sequence)
        total->highest_sequence = part->highest_sequence;
}

void summary_add_trial(struct summary *summary, const struct trial *trial)
{
    struct tally one = {0};

    one.outcomes[trial->outcome] = 1;
    if (trial->outcome != OUTCOME_ERROR) {
        one.undecided = trial->outcome == OUTCOME_OK && trial->undecided;
        one.races_ignored = trial->races_ignored;
        one.operations = trial->operations;
        one.elapsed_ns = trial->elapsed_ns;
        one.tagged_trials = trial->wraps >= 0;
        one.wraps = trial->wraps >= 0 ? (uint64_t)trial->wraps : 0;
        one.highest_sequence = trial->highest_sequence;
    }
    tally_add(&summary->widths[trial->bits], &one);
}

struct tally summary_total(const struct summary *summary)
{
    struct tally total = {0};

    for (uint32_t bits = 0; bits <= MAX_BITS; bits++)
        tally_add(&total, &summary->widths[bits]);
    return total;
}

struct summary *findings_add(struct findings *findings, const struct experiment *experiment,
                             const struct host *host)
{
    struct summary *const grown =
        reallocarray(findings->summaries, findings->summary_count + 1, sizeof *grown);

    if (!grown)
        return NULL;
    findings->summaries = grown;

    struct summary *const added = &grown[findings->summary_count++];

    *added = (struct summary){.experiment = *experiment};
    if (host) {
        added->host = *host;
        added->host_count = 1;
    }
    return added;
}

void findings_free(struct findings *findings)
{
    for (size_t index = 0; index < findings->summary_count; index++)
        free(findings->summaries[index].census);
    free(findings->summaries);
    free(findings->days);
    free(findings->failures);
    *findings = (struct findings){0};
}
