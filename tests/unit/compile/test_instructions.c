/* The encodings are those that the GNU assembler gives. */
#include "compile/object/instructions.h"
#include "tests/support/unit.h"

#include <elf.h>
#include <stdlib.h>
#include <string.h>

struct sample {
    const char *text;
    const char *bytes;
    size_t length;
    bool is_atomic;
};

static void check(uint32_t machine, const struct sample *samples, size_t count)
{
    for (const struct sample *sample = samples; sample < samples + count; sample++) {
        const struct instruction found =
            instruction_decode(machine, (const uint8_t *)sample->bytes, sample->length);

        if (found.length != sample->length || found.is_atomic != sample->is_atomic)
            fail_msg("%s: length %zu, atomic %d", sample->text, found.length, found.is_atomic);
    }
}

static void x86_lengths_are_right_so_a_lock_byte_in_an_operand_is_no_prefix(void **state)
{
    static const struct sample samples[] = {
        {"lock cmpxchg %rcx,(%rdx)", "\xf0\x48\x0f\xb1\x0a", 5, true},
        {"lock cmpxchg16b 0x10(%r12)", "\xf0\x49\x0f\xc7\x4c\x24\x10", 7, true},
        {"lock xadd %ax,0x1234(%rip)", "\x66\xf0\x0f\xc1\x05\x34\x12\x00\x00", 9, true},
        {"lock addl $0x12345678,0x100(%rax,%rbx,4)",
         "\xf0\x81\x84\x98\x00\x01\x00\x00\x78\x56\x34\x12", 12, true},
        {"lock btsq $3,(%r12)", "\xf0\x49\x0f\xba\x2c\x24\x03", 7, true},
        {"xchg %al,(%rdi)", "\x86\x07", 2, true},
        {"xchg %rax, %rbx", "\x48\x93", 2, false},
        {"cmpxchg %ecx,(%rdx)", "\x0f\xb1\x0a", 3, false},
        {"lock orq $0,(%rsp)", "\xf0\x48\x83\x0c\x24\x00", 6, false},
        {"mov %esi, %eax", "\x89\xf0", 2, false},
        {"movabs $0xb10ff0b10ff0f0f0, %rax", "\x48\xb8\xf0\xf0\xf0\x0f\xb1\xf0\x0f\xb1", 10, false},
        {"movabs 0x07fff007fff0, %al", "\xa0\xf0\xff\x07\xf0\xff\x07\x00\x00", 9, false},
        {"testw $0xfff0,(%rax)", "\x66\xf7\x00\xf0\xff", 5, false},
        {"notl (%rax)", "\xf7\x10", 2, false},
        {"testb $0xf0,0x8(,%rax,8)", "\xf6\x04\xc5\x08\x00\x00\x00\xf0", 8, false},
        {"call .+0x7fff5", "\xe8\xf0\xff\x07\x00", 5, false},
        {"jne .+0x7fff6", "\x0f\x85\xf0\xff\x07\x00", 6, false},
        {"endbr64", "\xf3\x0f\x1e\xfa", 4, false},
        {"pshufb (%rax),%xmm0", "\x66\x0f\x38\x00\x00", 5, false},
        {"palignr $0xf0, %xmm1, %xmm0", "\x66\x0f\x3a\x0f\xc1\xf0", 6, false},
        {"vzeroupper", "\xc5\xf8\x77", 3, false},
        {"vpshufd $0xf0, %ymm1, %ymm0", "\xc5\xfd\x70\xc1\xf0", 5, false},
        {"vinserti128 $1,(%r8),%ymm1,%ymm0", "\xc4\xc3\x75\x38\x00\x01", 6, false},
        {"vmovdqu64 0x40(%rsi),%zmm16", "\x62\xe1\xfe\x48\x6f\x46\x01", 7, false},
    };

    (void)state;
    check(EM_X86_64, samples, sizeof samples / sizeof *samples);
}

static void aarch64_read_modify_writes_are_told_from_loads_and_stores(void **state)
{
    static const struct sample samples[] = {
        {"ldaxr w0, [x1]", "\x20\xfc\x5f\x88", 4, true},
        {"stlxp w2, x0, x1, [x3]", "\x60\x84\x22\xc8", 4, true},
        {"casal x0, x1, [x2]", "\x41\xfc\xe0\xc8", 4, true},
        {"casp x0, x1, x2, x3, [x4]", "\x82\x7c\x20\x48", 4, true},
        {"ldaddal w0, w1, [x2]", "\x41\x00\xe0\xb8", 4, true},
        {"swpb w0, w1, [x2]", "\x41\x80\x20\x38", 4, true},
        {"ldar x0, [x1]", "\x20\xfc\xdf\xc8", 4, false},
        {"stlr w0, [x1]", "\x20\xfc\x9f\x88", 4, false},
        {"ldapr x0, [x1]", "\x20\xc0\xbf\xf8", 4, false},
        {"ldr x0, [x1, x2]", "\x20\x68\x62\xf8", 4, false},
        {"dmb ish", "\xbf\x3b\x03\xd5", 4, false},
    };

    (void)state;
    check(EM_AARCH64, samples, sizeof samples / sizeof *samples);
}

static void any_bytes_make_progress_and_are_not_read_past(void **state)
{
    enum { SIZE = 20 };
    uint8_t *const code = malloc(SIZE);

    (void)state;
    for (uint32_t pair = 0; pair <= UINT16_MAX; pair++) {
        const size_t start = pair % SIZE;

        memset(code, (uint8_t)pair, SIZE);
        code[start] = (uint8_t)(pair >> 8);
        assert_in_range(instruction_decode(EM_X86_64, code + start, SIZE - start).length, 1, 32);
    }
    free(code);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(x86_lengths_are_right_so_a_lock_byte_in_an_operand_is_no_prefix),
        cmocka_unit_test(aarch64_read_modify_writes_are_told_from_loads_and_stores),
        cmocka_unit_test(any_bytes_make_progress_and_are_not_read_past),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
