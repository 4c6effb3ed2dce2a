/* Which sanitizer reusectl itself is being compiled with, by gcc or by clang. */
#ifndef ENGINE_SANITIZERS_H
#define ENGINE_SANITIZERS_H

#ifndef __has_feature
#define __has_feature(feature) 0 /* NOLINT(bugprone-reserved-identifier) */
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#define CHECKS_ADDRESSES
#endif
#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#define CHECKS_RACES
#endif

#endif
