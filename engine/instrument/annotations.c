/*
 * What a library calls when it finds that it is compiled for the thread sanitizer. Those that
 * state an order are passed to the memory model. The rest only have to exist.
 */
#include "engine/instrument/hooks.h"

HOOK(void, acquire, const volatile void *object)
{
    order_acquire(object);
}

HOOK(void, release, const volatile void *object)
{
    order_release(object);
}

#define ORDER_ANNOTATION(name, order)                                             \
    EXPORTED(void, name, const char *file, int line, const volatile void *object) \
    {                                                                             \
        (void)file, (void)line;                                                   \
        order(object);                                                            \
    }

ORDER_ANNOTATION(AnnotateHappensBefore, order_release)
ORDER_ANNOTATION(AnnotateHappensAfter, order_acquire)
ORDER_ANNOTATION(WTFAnnotateHappensBefore, order_release)
ORDER_ANNOTATION(WTFAnnotateHappensAfter, order_acquire)

/* In both calling conventions a function may ignore its arguments, and its caller the result. */
#define IGNORED(name)               \
    EXPORTED(uintptr_t, name, void) \
    {                               \
        return 0;                   \
    }

IGNORED(__tsan_func_entry)
IGNORED(__tsan_func_exit)
IGNORED(__tsan_ignore_thread_begin)
IGNORED(__tsan_ignore_thread_end)
IGNORED(__tsan_flush_memory)
IGNORED(__tsan_external_register_tag)
IGNORED(__tsan_external_register_header)
IGNORED(__tsan_external_assign_tag)
IGNORED(__tsan_external_read)
IGNORED(__tsan_external_write)

/* The atomic operations within a library's own lock are seen, and order what the lock does. */
IGNORED(__tsan_mutex_create)
IGNORED(__tsan_mutex_destroy)
IGNORED(__tsan_mutex_pre_lock)
IGNORED(__tsan_mutex_post_lock)
IGNORED(__tsan_mutex_pre_unlock)
IGNORED(__tsan_mutex_post_unlock)
IGNORED(__tsan_mutex_pre_signal)
IGNORED(__tsan_mutex_post_signal)
IGNORED(__tsan_mutex_pre_divert)
IGNORED(__tsan_mutex_post_divert)
IGNORED(AnnotateRWLockCreate)
IGNORED(AnnotateRWLockCreateStatic)
IGNORED(AnnotateRWLockDestroy)
IGNORED(AnnotateRWLockAcquired)
IGNORED(AnnotateRWLockReleased)
IGNORED(AnnotateCondVarSignal)
IGNORED(AnnotateCondVarSignalAll)
IGNORED(AnnotateCondVarWait)

IGNORED(AnnotateBenignRace)
IGNORED(AnnotateBenignRaceSized)
IGNORED(WTFAnnotateBenignRaceSized)
IGNORED(AnnotateExpectRace)
IGNORED(AnnotateEnableRaceDetection)
IGNORED(AnnotateIgnoreReadsBegin)
IGNORED(AnnotateIgnoreReadsEnd)
IGNORED(AnnotateIgnoreWritesBegin)
IGNORED(AnnotateIgnoreWritesEnd)
IGNORED(AnnotateIgnoreSyncBegin)
IGNORED(AnnotateIgnoreSyncEnd)
IGNORED(AnnotateNewMemory)
IGNORED(AnnotateMemoryIsInitialized)
IGNORED(AnnotateMemoryIsUninitialized)
IGNORED(AnnotatePublishMemoryRange)
IGNORED(AnnotateUnpublishMemoryRange)
IGNORED(AnnotateThreadName)
IGNORED(AnnotateTraceMemory)
IGNORED(AnnotateFlushState)
IGNORED(AnnotateNoOp)
