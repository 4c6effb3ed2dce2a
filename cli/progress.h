/* A bar with the time left, on standard error, and only while that is the foreground terminal. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    uint64_t total;
    uint64_t budget_ns;
    uint64_t started_ns;
    uint64_t drawn_ns;
    bool enabled;
    bool visible;
};

/* The work ends after `total` steps or `budget_ns`, whichever is first; 0 is no limit. */
void progress_start(struct progress *progress, uint64_t total, uint64_t budget_ns);

/* Cheap enough to call for every step: it draws ten times a second at most. */
void progress_update(struct progress *progress, uint64_t done, const char *label_format, ...)
    __attribute__((format(printf, 3, 4)));

/* Call it before printing anything, and at the end. The next update draws the bar again. */
void progress_clear(struct progress *progress);

#endif
