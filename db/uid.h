/*
 * Ids that are unique across machines: 80 bits, drawn at random or digested from what they name.
 * Among a billion of them, two are the same with a probability under one in a million.
 */
#ifndef DB_UID_H
#define DB_UID_H

#include "record/trial.h"

#include <stddef.h>

enum { UID_BYTES = 10, UID_DIGITS = 2 * UID_BYTES };

struct uid {
    uint8_t bytes[UID_BYTES];
};

/* Start from all zeros. Stored ids depend on it, so it never changes. Not proof against malice. */
struct digest {
    uint64_t lanes[2];
};

void digest_number(struct digest *digest, uint64_t number);
void digest_text(struct digest *digest, const char *text);
/* All but its path. */
void digest_experiment(struct digest *digest, const struct experiment *experiment);

struct uid uid_of_digest(const struct digest *digest);
struct uid uid_draw(void);

void uid_format(const struct uid *uid, char text[TRIAL_ID_SIZE]);
/* The least and the greatest id that start with these hexadecimal digits. */
bool uid_parse_prefix(const char *text, struct uid *least, struct uid *greatest);

#endif
