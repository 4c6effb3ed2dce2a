/*
 * `reusectl build` has the compiler read this before each source of the instrumented form.
 *
 * Libraries that detect the thread sanitizer change their code to suit it: they strengthen memory
 * orders, replace fences, or turn the hooks off. reusectl must test the code that is shipped, so
 * both ways of detecting it are hidden here. Test REUSECTL_INSTRUMENTED to tell the forms apart.
 */
#ifndef REUSECTL_INSTRUMENTED_H
#define REUSECTL_INSTRUMENTED_H

#ifdef REUSECTL_INSTRUMENTED
#pragma GCC system_header

#undef __SANITIZE_THREAD__

/*
 * The built-in does not expand its argument, but a macro does. Every feature is also an extension,
 * so all other questions still get an answer that is true.
 */
#ifdef __has_feature
#undef __has_feature
#define __has_feature(feature) __has_extension(feature)
#define thread_sanitizer reusectl_thread_sanitizer
#endif
#endif

/* ISO C wants a declaration, and a header of the C library would come before any _GNU_SOURCE. */
#ifndef __ASSEMBLER__
struct reusectl_config;
#endif

#endif
