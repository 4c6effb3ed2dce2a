#include "engine/check/driver.h"

#include "engine/child/verdict.h"

#include <inttypes.h>
#include <stdio.h>

void cell_fail_torn(uint32_t reader, const uint64_t pair[2])
{
    const uint64_t second = pair[1] == 0 ? 0 : pair[1] - PAIR_OFFSET;

    if (pair[0] >= PAIR_OFFSET || second >= PAIR_OFFSET)
        verdict_give(OUTCOME_CHECKSUM,
                     "T%" PRIu32 " read the pair {%" PRIu64 ", %" PRIu64 "}, which no one wrote",
                     reader, pair[0], pair[1]);
    verdict_give(OUTCOME_CHECKSUM,
                 "T%" PRIu32 " read a torn pair, {%" PRIu64 ", %" PRIu64
                 "}: its first word is from pair %" PRIu64 ", and its second from pair %" PRIu64,
                 reader, pair[0], pair[1], pair[0], second);
}

void cell_fail_unwritten(uint32_t reader, uint64_t number)
{
    verdict_give(OUTCOME_CHECKSUM,
                 "T%" PRIu32 " read the pair {%" PRIu64 ", %" PRIu64
                 "}, although no write of it returned true",
                 reader, number, number + PAIR_OFFSET);
}

void ids_fail_held_twice(uint64_t id, uint32_t holder, uint32_t acquirer)
{
    verdict_give(OUTCOME_CHECKSUM,
                 "the id %" PRIu64 " was held twice: T%" PRIu32 " acquired it while T%" PRIu32
                 " still had it",
                 id, acquirer, holder);
}

void container_fail_invented(uint32_t taker, uint64_t value)
{
    verdict_give(OUTCOME_CHECKSUM, "T%" PRIu32 " took the value %" PRIu64 ", which no one put",
                 taker, value);
}

void container_fail_lost(uint64_t value, uint32_t putter, int64_t lost_in_all)
{
    char others[48] = "";

    if (lost_in_all > 1)
        snprintf(others, sizeof others, "; neither did %" PRId64 " more", lost_in_all - 1);
    verdict_give(OUTCOME_CHECKSUM,
                 "the value %" PRIu64 " was lost: T%" PRIu32 " put it, and it never came out%s",
                 value, putter, others);
}

void container_fail_all_lost(void)
{
    verdict_give(OUTCOME_CHECKSUM,
                 "every value was lost: no take returned true in any of %" PRIu32
                 " threads; if the consumer has a higher number, give more --threads",
                 adapter.threads);
}
