/* Decodes just enough of x86-64 and AArch64 machine code to find atomic read-modify-writes. */
#ifndef COMPILE_OBJECT_INSTRUCTIONS_H
#define COMPILE_OBJECT_INSTRUCTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct instruction {
    size_t length; /* at least 1, and possibly more than was there to read */
    bool is_atomic;
    bool is_wide; /* it is atomic, on two registers at once */
};

/* `machine` is an ELF one. On any but those two, no instruction is atomic. */
struct instruction instruction_decode(uint32_t machine, const uint8_t *code, size_t size);

#endif
