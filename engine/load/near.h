/*
 * Loads an object next to the executable.
 *
 * Instrumented code calls a hook at every access. Processors predict a call more slowly if its
 * target is terabytes away, as the executable usually is from a shared object. That costs a lap
 * a fifth of its time on AMD's Zen 3.
 */
#ifndef ENGINE_LOAD_NEAR_H
#define ENGINE_LOAD_NEAR_H

/* As dlopen(). The place is only a preference, and nothing but speed depends on it. */
void *dlopen_near(const char *path, int flags);

#endif
