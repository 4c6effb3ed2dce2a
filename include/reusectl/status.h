/* What the primitives answer. After any status but REUSECTL_OK, nothing has changed. */
#ifndef REUSECTL_STATUS_H
#define REUSECTL_STATUS_H

enum reusectl_status {
    REUSECTL_OK = 0,
    REUSECTL_CONFLICT = 1, /* no misuse: memory did not hold what the caller expected */
    REUSECTL_FLAGGED_VALUE = 2,
    REUSECTL_DUPLICATE = 3,
    REUSECTL_TOO_MANY_THREADS = 4,
    REUSECTL_BAD_SLOT = 5,
    REUSECTL_BAD_ARGUMENT = 6,
    REUSECTL_NO_MEMORY = 7,
};

static inline const char *reusectl_status_text(enum reusectl_status status)
{
    switch (status) {
    case REUSECTL_OK:
        return "done";
    case REUSECTL_CONFLICT:
        return "memory did not hold what was expected";
    case REUSECTL_FLAGGED_VALUE:
        return "a value has one of its two low bits set";
    case REUSECTL_DUPLICATE:
        return "an address stands twice";
    case REUSECTL_TOO_MANY_THREADS:
        return "too many threads";
    case REUSECTL_BAD_SLOT:
        return "no thread has joined in that slot";
    case REUSECTL_BAD_ARGUMENT:
        return "an argument is out of range";
    case REUSECTL_NO_MEMORY:
        return "out of memory";
    }
    return "unknown status";
}

#endif
