#include "engine/sim/fiber.h"

#include <stdint.h>

#ifndef __has_feature
#define __has_feature(feature) 0 /* NOLINT(bugprone-reserved-identifier) */
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#define CHECKS_ADDRESSES
#include <sanitizer/common_interface_defs.h>
#endif
#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#define CHECKS_RACES
#include <sanitizer/tsan_interface.h>
#endif

/* swapcontext() would do, but for its system call to save the signal mask. */
void fiber_jump(void **save, void *load);

#if defined(__x86_64__)
/* Six registers, the address to go on at, and a slot that aligns the stack as a call would. */
enum { FRAME_WORDS = 8, RESUME_WORD = 6 };
__asm__(".pushsection .text\n"
        ".globl fiber_jump\n"
        ".hidden fiber_jump\n"
        ".type fiber_jump, @function\n"
        "fiber_jump:\n"
        "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
        "mov %rsp, (%rdi)\n"
        "mov %rsi, %rsp\n"
        "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
        "ret\n"
        ".size fiber_jump, . - fiber_jump\n"
        ".popsection\n");
#elif defined(__aarch64__)
/* x19 to x30, of which the last is the address to go on at, then d8 to d15. */
enum { FRAME_WORDS = 20, RESUME_WORD = 11 };
__asm__(".pushsection .text\n"
        ".globl fiber_jump\n"
        ".hidden fiber_jump\n"
        ".type fiber_jump, %function\n"
        "fiber_jump:\n"
        "sub sp, sp, #160\n"
        "stp x19, x20, [sp, #0]; stp x21, x22, [sp, #16]; stp x23, x24, [sp, #32]\n"
        "stp x25, x26, [sp, #48]; stp x27, x28, [sp, #64]; stp x29, x30, [sp, #80]\n"
        "stp d8, d9, [sp, #96]; stp d10, d11, [sp, #112]\n"
        "stp d12, d13, [sp, #128]; stp d14, d15, [sp, #144]\n"
        "mov x2, sp; str x2, [x0]\n"
        "mov sp, x1\n"
        "ldp x19, x20, [sp, #0]; ldp x21, x22, [sp, #16]; ldp x23, x24, [sp, #32]\n"
        "ldp x25, x26, [sp, #48]; ldp x27, x28, [sp, #64]; ldp x29, x30, [sp, #80]\n"
        "ldp d8, d9, [sp, #96]; ldp d10, d11, [sp, #112]\n"
        "ldp d12, d13, [sp, #128]; ldp d14, d15, [sp, #144]\n"
        "add sp, sp, #160\n"
        "ret\n"
        ".size fiber_jump, . - fiber_jump\n"
        ".popsection\n");
#else
#error "the simulator can switch stacks on x86-64 and aarch64 only"
#endif

void fiber_init(struct fiber *fiber, void *stack, size_t size, void (*entry)(void))
{
    uintptr_t *const frame = (uintptr_t *)stack + size / sizeof(uintptr_t) - FRAME_WORDS;

    frame[RESUME_WORD] = (uintptr_t)entry;
    *fiber = (struct fiber){.stack_pointer = frame, .stack = stack, .stack_size = size};
#ifdef CHECKS_RACES
    fiber->race_context = __tsan_create_fiber(0);
#endif
}

void fiber_begin(struct fiber *from)
{
#ifdef CHECKS_ADDRESSES
    __sanitizer_finish_switch_fiber(NULL, &from->stack, &from->stack_size);
#endif
    (void)from;
}

void fiber_switch(struct fiber *from, struct fiber *to)
{
#ifdef CHECKS_RACES
    from->race_context = __tsan_get_current_fiber();
    __tsan_switch_to_fiber(to->race_context, 0);
#endif
#ifdef CHECKS_ADDRESSES
    void *fake_stack;

    __sanitizer_start_switch_fiber(&fake_stack, to->stack, to->stack_size);
#endif
    fiber_jump(&from->stack_pointer, to->stack_pointer);
#ifdef CHECKS_ADDRESSES
    __sanitizer_finish_switch_fiber(fake_stack, NULL, NULL);
#endif
}
