/*
 * What lets every reusectl header compile both as C11 and as C++17, with the same layouts.
 *
 * In C++ an atomic is a std::atomic. Argument-dependent lookup then finds atomic_load_explicit()
 * and its like, and the remaining names are brought in as C++23's <stdatomic.h> brings them in.
 */
#ifndef REUSECTL_LANGUAGE_H
#define REUSECTL_LANGUAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus

extern "C++" {
#include <atomic>
}

using std::atomic_signal_fence;
using std::atomic_thread_fence;
using std::memory_order;
using std::memory_order_acq_rel;
using std::memory_order_acquire;
using std::memory_order_relaxed;
using std::memory_order_release;
using std::memory_order_seq_cst;

#define REUSECTL_ATOMIC(type) std::atomic<type>
#define REUSECTL_ALIGNAS(bytes) alignas(bytes)
#define REUSECTL_STATIC_ASSERT static_assert
#define REUSECTL_EXTERN_C extern "C"
#define REUSECTL_BEGIN_C extern "C" {
#define REUSECTL_END_C }

#else

#include <stdatomic.h>

#define REUSECTL_ATOMIC(type) _Atomic(type)
#define REUSECTL_ALIGNAS(bytes) _Alignas(bytes)
#define REUSECTL_STATIC_ASSERT _Static_assert
#define REUSECTL_EXTERN_C extern
#define REUSECTL_BEGIN_C
#define REUSECTL_END_C

#endif

#endif
