/* What a condition variable needs of its mutex. These take no step, and return an error number. */
#ifndef ENGINE_INSTRUMENT_LIBC_LOCKS_H
#define ENGINE_INSTRUMENT_LIBC_LOCKS_H

#include "engine/instrument/libc/libc.h"

#include <pthread.h>

int mutex_take(struct libc_call call, pthread_mutex_t *mutex, uint64_t deadline_ns);
int mutex_give(pthread_mutex_t *mutex);

#endif
