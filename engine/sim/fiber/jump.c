#include "engine/sim/fiber/jump.h"

#if defined(__x86_64__)
struct frame {
    uint32_t mxcsr;
    uint32_t x87_control;
    uintptr_t registers[6];
    void (*resume)(void);
    uintptr_t caller; /* none, which ends a backtrace; it also aligns the stack as a call would */
};

__asm__(".pushsection .text\n"
        ".globl fiber_jump\n"
        ".hidden fiber_jump\n"
        ".type fiber_jump, @function\n"
        "fiber_jump:\n"
        "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
        "push $0; stmxcsr (%rsp); fnstcw 4(%rsp)\n"
        "mov %edx, %eax\n"
        "mov (%rsp), %ecx; movzwl 4(%rsp), %edx\n"
        "mov %rsp, (%rdi)\n"
        "mov %rsi, %rsp\n"
        /* Loading either is slow, and they seldom differ. */
        "cmp (%rsp), %ecx; je 1f; ldmxcsr (%rsp); 1:\n"
        "cmp 4(%rsp), %dx; je 2f; fldcw 4(%rsp); 2:\n"
        "add $8, %rsp\n"
        "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
        /* A ret would be predicted to go back to this stack's caller, and so always miss. */
        "pop %rcx; jmp *%rcx\n"
        ".size fiber_jump, . - fiber_jump\n"
        ".popsection\n");

static void read_float_state(struct frame *frame)
{
    __asm__ volatile("stmxcsr %0; fnstcw %1" : "=m"(frame->mxcsr), "+m"(frame->x87_control));
}
#elif defined(__aarch64__)
struct frame {
    uintptr_t registers[11]; /* x19 to x29 */
    void (*resume)(void);
    uint64_t float_registers[8];
    uint64_t fpcr;
    uint64_t fpsr;
};

/* The entry function gets no caller in x30, which ends a backtrace. */
__asm__(".pushsection .text\n"
        ".balign 4\n"
        ".globl fiber_jump\n"
        ".hidden fiber_jump\n"
        ".type fiber_jump, %function\n"
        "fiber_jump:\n"
        "sub sp, sp, #176\n"
        "stp x19, x20, [sp, #0]; stp x21, x22, [sp, #16]; stp x23, x24, [sp, #32]\n"
        "stp x25, x26, [sp, #48]; stp x27, x28, [sp, #64]; stp x29, x30, [sp, #80]\n"
        "stp d8, d9, [sp, #96]; stp d10, d11, [sp, #112]\n"
        "stp d12, d13, [sp, #128]; stp d14, d15, [sp, #144]\n"
        "mrs x3, fpcr; mrs x4, fpsr; stp x3, x4, [sp, #160]\n"
        "mov x4, sp; str x4, [x0]\n"
        "mov w0, w2\n"
        "mov sp, x1\n"
        "ldp x5, x4, [sp, #160]; msr fpsr, x4\n"
        "cmp x3, x5; b.eq 1f; msr fpcr, x5; 1:\n"
        "ldp x19, x20, [sp, #0]; ldp x21, x22, [sp, #16]; ldp x23, x24, [sp, #32]\n"
        "ldp x25, x26, [sp, #48]; ldp x27, x28, [sp, #64]; ldp x29, x2, [sp, #80]\n"
        "ldp d8, d9, [sp, #96]; ldp d10, d11, [sp, #112]\n"
        "ldp d12, d13, [sp, #128]; ldp d14, d15, [sp, #144]\n"
        "add sp, sp, #176\n"
        "mov x30, xzr; ret x2\n"
        ".size fiber_jump, . - fiber_jump\n"
        ".popsection\n");

static void read_float_state(struct frame *frame)
{
    __asm__ volatile("mrs %0, fpcr; mrs %1, fpsr" : "=r"(frame->fpcr), "=r"(frame->fpsr));
}
#else
#error "the simulator can switch stacks on x86-64 and aarch64 only"
#endif

void *jump_prepare(char *top, void (*entry)(void))
{
    struct frame *const frame = (struct frame *)top - 1;

    *frame = (struct frame){.resume = entry};
    read_float_state(frame);
    return frame;
}
