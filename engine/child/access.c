#include "engine/child/access.h"

#include <string.h>

typedef uint64_t unaligned_uint64_t __attribute__((aligned(1), may_alias));
typedef uint32_t unaligned_uint32_t __attribute__((aligned(1), may_alias));

const struct access_listener *access_listener;

uint128_t word_value(const volatile void *address, size_t size)
{
    uint128_t value = 0;

    /* A search reads the held word at every step, and a copy of a constant size is one load. */
    if (size == sizeof(uint64_t))
        return *(const volatile unaligned_uint64_t *)address;
    if (size == sizeof(uint32_t))
        return *(const volatile unaligned_uint32_t *)address;
    memcpy(&value, (const void *)address, size < sizeof value ? size : sizeof value);
    return value;
}

/* RECENT_READS if the word is not among them. */
static uint32_t find_read(const struct recent_reads *recent, const volatile void *address)
{
    for (uint32_t index = 0; index < recent->count && index < RECENT_READS; index++) {
        if (recent->reads[index].address == address)
            return index;
    }
    return RECENT_READS;
}

void recent_reads_note(struct recent_reads *recent, const struct access *access)
{
    if (access->kind != ACCESS_LOAD && access->kind != ACCESS_UPDATE && access->kind != ACCESS_CAS)
        return;

    const uint32_t known = find_read(recent, access->address);
    const uint32_t index = known < RECENT_READS ? known : recent->count++ % RECENT_READS;
    const bool wrote = access->kind == ACCESS_UPDATE || access->succeeded;

    recent->reads[index] =
        (struct recent_read){access->address, wrote ? access->written : access->found};
}

bool access_is_check(const struct recent_reads *recent, const struct access *access,
                     uint128_t *held)
{
    if (access->kind == ACCESS_CAS || access->kind == ACCESS_FUTEX_WAIT) {
        *held = access->expected;
        return true;
    }

    const uint32_t index =
        access->kind == ACCESS_LOAD ? find_read(recent, access->address) : RECENT_READS;

    if (index < RECENT_READS)
        *held = recent->reads[index].value;
    return index < RECENT_READS;
}
