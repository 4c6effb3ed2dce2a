/* FNV-1a. It tells files and runs apart, and is no defence against forgery. */
#ifndef RECORD_HASH_H
#define RECORD_HASH_H

#include <stddef.h>
#include <stdint.h>

#define HASH_START UINT64_C(0xcbf29ce484222325)

static inline uint64_t hash_byte(uint64_t hash, uint8_t byte)
{
    return (hash ^ byte) * UINT64_C(0x100000001b3);
}

static inline uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length)
{
    for (size_t index = 0; index < length; index++)
        hash = hash_byte(hash, ((const uint8_t *)bytes)[index]);
    return hash;
}

static inline uint64_t hash_number(uint64_t hash, uint64_t number)
{
    for (uint32_t shift = 0; shift < 64; shift += 8)
        hash = hash_byte(hash, (uint8_t)(number >> shift));
    return hash;
}

#endif
