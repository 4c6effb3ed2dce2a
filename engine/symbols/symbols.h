/*
 * Symbols put addresses into words: a file, a line and a function for code, and a variable's name
 * for data.
 *
 * They come from the DWARF in the file that the address was loaded from, read with libdw. No other
 * file is searched for, and no server is asked. Without debug information a place is named by its
 * symbol, and failing that by its offset in the file, so every call gives some stable answer.
 *
 * A file is indexed when it is first needed, which takes milliseconds, and a look-up then takes
 * microseconds. A parent can index an object beforehand, without loading it, and its children
 * inherit the index. The index is in the process's own heap, and is no part of a run's state.
 * Any thread may call these functions. A signal handler may only if the fault was not in them or
 * in malloc().
 *
 * Throughout, `code` is a return address, and stands for the call that comes before it. For the
 * address of a faulting instruction, add 1.
 */
#ifndef ENGINE_SYMBOLS_SYMBOLS_H
#define ENGINE_SYMBOLS_SYMBOLS_H

#include "record/trial.h"

#include <stddef.h>

struct source_line {
    const char *path;         /* as the compiler saw it; "" if it is unknown */
    char file[NAME_SIZE];     /* its last part, or "stack.so+0x11a4" */
    uint32_t line;            /* 0 if it is unknown */
    char function[NAME_SIZE]; /* short, such as "stack::pop"; "" if it is unknown */
    bool is_wrapper; /* a few instructions that were inlined from another file, as for one atomic */
};

/* In the parent: indexes the object for the children to come. A second call costs one stat(). */
void symbols_prepare(const char *path);

/*
 * The line that made the call, and then the lines that it was inlined into, at most `most` and at
 * least one. Lines of the compiler's and the standard library's headers are passed over, unless
 * there are no others.
 */
uint32_t symbols_lines(const void *code, struct source_line *lines, uint32_t most);
/* The first of those that is no wrapper, since every access of a library may go through one. */
struct source_line symbols_line(const void *code);
/* Writes "stack.hpp:312", and returns `text`. */
const char *symbols_position(const void *code, char *text, size_t size);
/* Writes "stack.hpp:312 in stack::pop", and returns `text`. */
const char *symbols_describe(const void *code, char *text, size_t size);
/* The same for an address in a file that is not loaded. False unless the line is the user's. */
bool symbols_describe_in_file(const char *path, uint64_t code, char *text, size_t size);

/*
 * Names the `bytes` bytes at an address if they lie in a variable of static duration: "top",
 * "ring.slots[3].turn" or "table+24". With 0 bytes it names what a pointer would point to.
 */
bool symbols_variable(const volatile void *address, size_t bytes, char *text, size_t size);

/*
 * A number for an address of code or static data that is the same in every child that loads the
 * same object. It is 0 for NULL and for an address in no loaded file.
 */
uint64_t symbols_offset(const volatile void *address);
/* The reverse, in this process. NULL if there is no such address. */
const void *symbols_address(uint64_t offset);

#endif
