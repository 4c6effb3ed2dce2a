/* Turns a verdict into a jump back to the test. Link with --wrap=verdict_give. */
#ifndef TESTS_UNIT_CHECK_VERDICTS_H
#define TESTS_UNIT_CHECK_VERDICTS_H

#include "engine/child/verdict.h"
#include "tests/support/unit.h"

#include <stdio.h>

static jmp_buf verdict_given;

_Noreturn void catch_verdict(enum outcome outcome, const char *format,
                             ...) __asm__("__wrap_verdict_give")
    __attribute__((format(printf, 2, 3)));

void catch_verdict(enum outcome outcome, const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;

    va_start(arguments, format);
    assert_in_range(vsnprintf(text, sizeof text, format, arguments), 1, sizeof text - 1);
    va_end(arguments);
    assert_true(outcome_is_failure(outcome));
    longjmp(verdict_given, 1);
}

#endif
