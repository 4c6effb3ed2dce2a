/* What one timed trial cost. */
#ifndef RECORD_BENCH_H
#define RECORD_BENCH_H

#include <stdint.h>

/* Each is -1 where it was not measured. */
struct costs {
    int64_t helped;           /* operations that helped another */
    int64_t descriptor_bytes; /* each thread's peak, summed */
    int64_t cycles;
    int64_t cache_misses;
};

#endif
