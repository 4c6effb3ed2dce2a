#include "cli/args/values.h"
#include "tests/support/unit.h"

#include <stdio.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

static void numbers_are_exact(void **unused)
{
    static const struct {
        const char *text;
        uint64_t number;
    } cases[] = {
        {"0", 0},
        {"010", 10},
        {"100000", 100000},
        {"1e5", 100000},
        {"1E+5", 100000},
        {"2.5e6", 2500000},
        {"200.0", 200},
        {"1500e-2", 15},
        {"2^0", 1},
        {"2^20", 1048576},
        {"10^5", 100000},
        {"2^63", UINT64_C(1) << 63},
        {"9007199254740993", UINT64_C(9007199254740993)},
        {"18446744073709551615", UINT64_MAX},
    };

    (void)unused;
    for (size_t index = 0; index < COUNT(cases); index++) {
        uint64_t number;

        assert_true(parse_number(cases[index].text, &number));
        assert_int_equal(number, cases[index].number);
    }
}

static void other_numbers_are_refused(void **unused)
{
    static const char *const texts[] = {
        "",      " ",
        "-1",    "+1",
        "12x",   "x12",
        "1 2",   "1,000",
        "0x10",  "1.5",
        "1.",    "1e",
        "e5",    "1e-1",
        "nan",   "inf",
        "2^",    "^2",
        "2^-1",  "2^1.5",
        "2^2^2", "2^64",
        "1e20",  "1e999999999999",
        "1..2",  "18446744073709551616",
    };

    (void)unused;
    for (size_t index = 0; index < COUNT(texts); index++) {
        uint64_t number;

        if (parse_number(texts[index], &number))
            fail_msg("'%s' was taken", texts[index]);
    }
}

static void assert_list(const char *text, const char *expected)
{
    struct list list;
    char items[256] = "";

    assert_true(parse_list(text, 2, 48, &list));
    for (size_t index = 0; index < list.count; index++)
        snprintf(items + strlen(items), sizeof items - strlen(items), " %u", list.items[index]);
    assert_string_equal(items + 1, expected);
}

static void lists_keep_their_order_and_drop_repeats(void **unused)
{
    struct list list;

    (void)unused;
    assert_list("12", "12");
    assert_list("12,4, 8", "12 4 8");
    assert_list("2..5", "2 3 4 5");
    assert_list("7..7", "7");
    assert_list("48,2..4,3..5,48", "48 2 3 4 5");
    assert_list("2^3..1e1", "8 9 10");
    assert_true(parse_list("1..1024,1..1024", 1, 1024, &list));
    assert_int_equal(list.count, 1024);
    assert_false(parse_list("1..1025", 1, UINT32_MAX, &list));
}

static void other_lists_are_refused(void **unused)
{
    static const char *const texts[] = {
        "",    ",",   "4,",    ",4",      "4,,8", "1",   "49",  "1..4", "4..49",      "8..4",
        "4..", "..4", "4...8", "2..4..8", "4-8",  "4 8", "4;8", "4.5",  "4294967300",
    };

    (void)unused;
    for (size_t index = 0; index < COUNT(texts); index++) {
        struct list list;

        if (parse_list(texts[index], 2, 48, &list))
            fail_msg("'%s' was taken", texts[index]);
    }
}

static void times_have_units(void **unused)
{
    static const struct {
        const char *text;
        double nanoseconds;
    } cases[] = {
        {"7ns", 7},      {"250us", 25e4},    {"100ms", 1e8},      {"1.5s", 15e8}, {"0.1s", 1e8},
        {"1e-3s", 1e6},  {"10m", 6e11},      {"10min", 6e11},     {"2H", 72e11},  {"7d", 6048e11},
        {"1w", 6048e11}, {"10y", 315576e12}, {"1e6y", 315576e17},
    };

    (void)unused;
    for (size_t index = 0; index < COUNT(cases); index++) {
        double nanoseconds;

        assert_true(parse_time(cases[index].text, &nanoseconds));
        assert_true(nanoseconds == cases[index].nanoseconds);
    }
}

static void other_times_are_refused(void **unused)
{
    static const char *const texts[] = {"", "100", "ms", "-1s", "1,5s", "1ss", "1h30m", "infs"};

    (void)unused;
    for (size_t index = 0; index < COUNT(texts); index++) {
        double nanoseconds;

        if (parse_time(texts[index], &nanoseconds))
            fail_msg("'%s' was taken", texts[index]);
    }
}

static void a_time_is_written_as_it_is_read(void **unused)
{
    static const char *const texts[] = {"1ns", "1500us", "100ms", "90s", "10m", "2h", "3d", "100y"};

    (void)unused;
    for (size_t index = 0; index < COUNT(texts); index++) {
        double nanoseconds;
        char text[32];

        assert_true(parse_time(texts[index], &nanoseconds));
        format_time(text, sizeof text, (uint64_t)nanoseconds);
        assert_string_equal(text, texts[index]);
    }
}

static void shards_count_from_zero(void **unused)
{
    static const char *const refused[] = {
        "", "1", "4/4", "0/0", "-1/4", "1/", "/4", "1/4/8", "1/4x", "0/4294967296",
    };
    uint32_t share;
    uint32_t shares;

    (void)unused;
    assert_true(parse_shard("3/4", &share, &shares));
    assert_true(share == 3 && shares == 4);
    assert_true(parse_shard("0/1", &share, &shares));
    assert_true(share == 0 && shares == 1);
    for (size_t index = 0; index < COUNT(refused); index++) {
        if (parse_shard(refused[index], &share, &shares))
            fail_msg("'%s' was taken", refused[index]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_exact),
        cmocka_unit_test(other_numbers_are_refused),
        cmocka_unit_test(lists_keep_their_order_and_drop_repeats),
        cmocka_unit_test(other_lists_are_refused),
        cmocka_unit_test(times_have_units),
        cmocka_unit_test(other_times_are_refused),
        cmocka_unit_test(a_time_is_written_as_it_is_read),
        cmocka_unit_test(shards_count_from_zero),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
