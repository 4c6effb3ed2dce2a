#include "db/uid.h"

#include <ctype.h>
#include <sqlite3.h>
#include <string.h>

static const char digits[] = "0123456789abcdef";

/* The finalizer of SplitMix64. */
static uint64_t mix(uint64_t word)
{
    word = (word ^ word >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    word = (word ^ word >> 27) * UINT64_C(0x94d049bb133111eb);
    return word ^ word >> 31;
}

/* Feistel rounds, which lose none of the 128 bits. */
void digest_number(struct digest *digest, uint64_t number)
{
    digest->lanes[0] ^= number;
    for (uint64_t round = 1; round <= 4; round++)
        digest->lanes[round % 2] ^= mix(digest->lanes[(round + 1) % 2] + round);
}

void digest_text(struct digest *digest, const char *text)
{
    do
        digest_number(digest, (uint8_t)*text);
    while (*text++ != '\0');
}

void digest_experiment(struct digest *digest, const struct experiment *experiment)
{
    digest_text(digest, experiment->workload);
    digest_text(digest, experiment->build);
    digest_text(digest, experiment->descriptors);
    digest_text(digest, experiment->nodes);
    digest_number(digest, experiment->schedule);
    digest_number(digest, experiment->method);
    digest_number(digest, experiment->threads);
    digest_number(digest, experiment->duration_ns);
    digest_number(digest, experiment->operations);
    digest_number(digest, experiment->size);
    digest_number(digest, experiment->k);
    digest_number(digest, (uint64_t)experiment->updates);
    /* What the first release could run keeps the id that it had there. */
    if (experiment->memory != MEMORY_SC) {
        digest_number(digest, experiment->memory);
        digest_text(digest, experiment->ignored_races);
    }
}

struct uid uid_of_digest(const struct digest *digest)
{
    struct uid uid;

    for (size_t index = 0; index < UID_BYTES; index++)
        uid.bytes[index] = (uint8_t)(digest->lanes[index / 8] >> index % 8 * 8);
    return uid;
}

struct uid uid_draw(void)
{
    struct uid uid;

    sqlite3_randomness(UID_BYTES, uid.bytes);
    return uid;
}

void uid_format(const struct uid *uid, char text[TRIAL_ID_SIZE])
{
    for (size_t index = 0; index < UID_BYTES; index++) {
        text[2 * index] = digits[uid->bytes[index] >> 4];
        text[2 * index + 1] = digits[uid->bytes[index] & 0xf];
    }
    text[UID_DIGITS] = '\0';
}

bool uid_parse_prefix(const char *text, struct uid *least, struct uid *greatest)
{
    memset(least, 0, sizeof *least);
    memset(greatest, 0xff, sizeof *greatest);
    for (size_t index = 0; text[index] != '\0'; index++) {
        const char *const digit = strchr(digits, tolower((unsigned char)text[index]));
        const int shift = index % 2 == 0 ? 4 : 0;

        if (digit == NULL || index == UID_DIGITS)
            return false;
        least->bytes[index / 2] |= (uint8_t)((digit - digits) << shift);
        greatest->bytes[index / 2] ^= (uint8_t)((0xf - (digit - digits)) << shift);
    }
    return text[0] != '\0';
}
