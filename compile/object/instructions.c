#include "compile/object/instructions.h"

#include <elf.h>
#include <string.h>

/*
 * What follows each x86-64 opcode, with a row for each high digit:
 *
 *   .  nothing           m  a ModRM operand      p  (it is a prefix)     x  (it is an escape)
 *   b  one byte          B  ModRM and b          w  two bytes            e  three bytes
 *   z  two or four       Z  ModRM and z          d  four bytes           a  an address
 *   v  z, or eight       t  m, but B for TEST    T  m, but Z for TEST
 */
static const char one_byte_opcodes[16][17] = {
    "mmmmbz..mmmmbz.x", "mmmmbz..mmmmbz..", "mmmmbzp.mmmmbzp.", "mmmmbzp.mmmmbzp.",
    "pppppppppppppppp", "................", "..xmppppzZbB....", "bbbbbbbbbbbbbbbb",
    "BZ.Bmmmmmmmmmmmm", "................", "aaaa....bz......", "bbbbbbbbvvvvvvvv",
    "BBw.xxBZe.w..b..", "mmmm....mmmmmmmm", "bbbbbbbbdd.b....", "p.pp..tT......mm",
};

/* The same after 0F. */
static const char two_byte_opcodes[16][17] = {
    "mmmm.........m.B", "mmmmmmmmmmmmmmmm", "mmmm....mmmmmmmm", "................",
    "mmmmmmmmmmmmmmmm", "mmmmmmmmmmmmmmmm", "mmmmmmmmmmmmmmmm", "BBBBmmm.mmmmmmmm",
    "dddddddddddddddd", "mmmmmmmmmmmmmmmm", "...mBm.....mBmmm", "mmmmmmmmmmBmmmmm",
    "mmBmBBBm........", "mmmmmmmmmmmmmmmm", "mmmmmmmmmmmmmmmm", "mmmmmmmmmmmmmmmm",
};

enum { LONGEST_X86 = 15 };

struct prefixes {
    bool lock;
    bool short_operand;
    bool short_address;
    uint8_t rex;
};

static char look_up(const char table[16][17], uint8_t opcode)
{
    return table[opcode >> 4][opcode & 15];
}

static const uint8_t *read_prefixes(const uint8_t *next, struct prefixes *prefixes)
{
    for (size_t count = 0; count < LONGEST_X86 && look_up(one_byte_opcodes, *next) == 'p';
         count++, next++) {
        prefixes->lock |= *next == 0xf0;
        prefixes->short_operand |= *next == 0x66;
        prefixes->short_address |= *next == 0x67;
        prefixes->rex = (*next & 0xf0) == 0x40 ? *next : 0;
    }
    return next;
}

/* Reads the opcode and any escape, VEX or EVEX prefix before it, and sets its letter. */
static const uint8_t *read_opcode(const uint8_t *next, char *letter)
{
    uint32_t map = 1;
    size_t escape = 1;

    *letter = look_up(one_byte_opcodes, next[0]);
    if (*letter != 'x')
        return next + 1;
    if (next[0] == 0xc5) {
        escape = 2;
    } else if (next[0] != 0x0f) {
        map = next[1] & 7;
        escape = next[0] == 0xc4 ? 3 : 4;
    } else if (next[1] == 0x38 || next[1] == 0x3a) {
        map = next[1] == 0x38 ? 2 : 3;
        escape = 2;
    }
    if (map == 1)
        *letter = look_up(two_byte_opcodes, next[escape]);
    else
        *letter = map == 3 ? 'B' : 'm';
    return next + escape + 1;
}

/* The length of a ModRM byte, with the SIB byte and the displacement that it calls for. */
static size_t operand_length(const uint8_t *operand)
{
    const uint32_t mode = operand[0] >> 6;
    const bool has_sib = mode != 3 && (operand[0] & 7) == 4;
    const bool has_no_base = mode == 0 && (operand[has_sib] & 7) == 5;

    return 1U + has_sib + (mode == 1) + (mode == 2 || has_no_base ? 4U : 0U);
}

static size_t immediate_length(char letter, const struct prefixes *prefixes)
{
    const bool wide = prefixes->rex & 8;
    const size_t usual = prefixes->short_operand && !wide ? 2 : 4;

    switch (letter) {
    case 'b':
    case 'B':
    case 't':
        return 1;
    case 'w':
        return 2;
    case 'e':
        return 3;
    case 'd':
        return 4;
    case 'z':
    case 'Z':
    case 'T':
        return usual;
    case 'v':
        return wide ? 8 : usual;
    case 'a':
        return prefixes->short_address ? 4 : 8;
    default:
        return 0;
    }
}

static struct instruction decode_x86(const uint8_t *code)
{
    struct prefixes prefixes = {0};
    char letter;
    const uint8_t *const opcode = read_prefixes(code, &prefixes);
    const uint8_t *const operand = read_opcode(opcode, &letter);
    struct instruction instruction = {.length = (size_t)(operand - code)};
    const bool lacks_immediate = (letter == 't' || letter == 'T') && (operand[0] >> 3 & 7) > 1;

    if (!lacks_immediate)
        instruction.length += immediate_length(letter, &prefixes);
    if (!strchr("mBZtT", letter))
        return instruction;

    const bool in_memory = operand[0] >> 6 != 3;
    const bool exchanges = *opcode == 0x86 || *opcode == 0x87;
    /* A locked instruction on the thread's own stack is only a fence. */
    const bool on_stack = (operand[0] & 7) == 4 && operand[1] == 0x24 && !(prefixes.rex & 3);

    instruction.length += operand_length(operand);
    instruction.is_atomic = (prefixes.lock || exchanges) && in_memory && !on_stack;
    instruction.is_wide = instruction.is_atomic && opcode[0] == 0x0f && opcode[1] == 0xc7;
    return instruction;
}

static struct instruction decode_aarch64(uint32_t word)
{
    const bool exclusive_or_casp = (word & 0x3f800000) == 0x08000000;
    const bool cas = (word & 0x3fa07c00) == 0x08a07c00;
    const bool fetch_or_swap = (word & 0x3f200c00) == 0x38200000 && (word & 0xf000) <= 0x8000;

    return (struct instruction){
        .length = sizeof word,
        .is_atomic = exclusive_or_casp || cas || fetch_or_swap,
        .is_wide = exclusive_or_casp && (word & 0x00200000) != 0,
    };
}

struct instruction instruction_decode(uint32_t machine, const uint8_t *code, size_t size)
{
    /* A padded copy spares the decoders from checking for the end. */
    uint8_t bytes[2 * LONGEST_X86 + 2] = {0};
    uint32_t word;

    memcpy(bytes, code, size < LONGEST_X86 ? size : LONGEST_X86);
    if (machine == EM_X86_64)
        return decode_x86(bytes);
    memcpy(&word, bytes, sizeof word);
    return machine == EM_AARCH64 ? decode_aarch64(word) : (struct instruction){.length = size};
}
