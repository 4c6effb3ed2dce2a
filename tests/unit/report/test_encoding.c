#include "record/encoding.h"
#include "tests/support/unit.h"

#include <stdlib.h>

/* The output has exactly the promised room, so that a sanitizer sees an overrun. */
static void assert_decodes(const char *bytes, size_t size, const char *expected)
{
    char *const text = malloc(decoded_size(size));

    assert_null(decode_text(bytes, size, text));
    assert_string_equal(text, expected);
    free(text);
}

#define ASSERT_DECODES(bytes, expected) assert_decodes(bytes, sizeof(bytes) - 1, expected)

static void every_encoding_gives_the_same_utf8(void **state)
{
    static const char expected[] = "\303\251\342\202\254\360\237\230\200\n";

    (void)state;
    ASSERT_DECODES("\357\273\277\303\251\342\202\254\360\237\230\200\r\n", expected);
    ASSERT_DECODES("\377\376\351\0\254\040\075\330\0\336\r\0\n\0", expected);
    ASSERT_DECODES("\376\377\0\351\040\254\330\075\336\0\0\r", expected);
    ASSERT_DECODES("\377\376\0\0\351\0\0\0\254\040\0\0\0\366\001\0\n\0\0\0", expected);
    ASSERT_DECODES("\351\351", "\303\251\303\251");
    ASSERT_DECODES("", "");
}

static void look_alikes_become_ascii(void **state)
{
    (void)state;
    ASSERT_DECODES("\342\200\234\357\274\221\302\240\342\200\213\342\210\222\342\200\235",
                   "\"1 -\"");
}

static void half_a_surrogate_pair_is_replaced(void **state)
{
    (void)state;
    ASSERT_DECODES("\377\376\075\330x\0", "\357\277\275x");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_utf8),
        cmocka_unit_test(look_alikes_become_ascii),
        cmocka_unit_test(half_a_surrogate_pair_is_replaced),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
