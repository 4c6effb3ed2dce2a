#include "report/import/counts.h"
#include "report/import/table_text.h"
#include "report/report.h"
#include "tests/support/synthetic.h"
#include "tests/support/unit.h"

#include <stdlib.h>
#include <string.h>

#define HEADER "bits,trials,failures\n"

struct reading {
    bool read;
    size_t experiments;
    struct summary summary; /* the first */
    struct problem problem;
};

static struct reading read_bytes(const char *bytes, size_t size)
{
    char *const copy = memcpy(malloc(size + 1), bytes, size);
    FILE *const in = fmemopen(copy, size, "r");
    struct reading reading = {0};
    struct findings findings = {0};

    assert_non_null(in);
    reading.read = counts_read(in, "table", "table", &findings, &reading.problem);
    reading.experiments = findings.summary_count;
    if (reading.read)
        reading.summary = findings.summaries[0];
    reading.summary.experiment.duration_ns = 100000000;
    findings_free(&findings);
    fclose(in);
    free(copy);
    return reading;
}

/* Every form below holds the same table. */
static void assert_usual_table(const char *bytes, size_t size)
{
    const struct reading reading = read_bytes(bytes, size);
    const struct tally *const widths = reading.summary.widths;
    const struct tally total = summary_total(&reading.summary);

    if (reading.experiments != 1 || tally_trials(&widths[4]) != 2000 ||
        tally_failures(&widths[4]) != 150 || tally_trials(&widths[12]) != 200 ||
        tally_failures(&widths[12]) != 0 || tally_trials(&total) != 2200)
        fail_msg("misread (%s):\n%s", reading.read ? "silently" : reading.problem.message, bytes);
}

static const char *const forms[] = {
    HEADER "4,2000,150\n12,200,0\n",
    HEADER "4,2000,150\n12,200,0",
    HEADER "12,200,0\n4,1500,100\n4,500,50\n7,0,0\n",
    "\xef\xbb\xbf"
    "bits,trials,failures\r\n4,2000,150\r\n12,200,0\r\n\x1a",
    "bits,trials,failures\r4,2000,150\r12,200,0\r",
    "FAILURES,note,Bits,Trials\n150,\"a, \"\"b\"\"\nc\",4,2000\n0,caf\xe9,12,200\n",
    "sep=;\nbits;trials;failures\n4;2.000,0;150,0\n;;\n12;200;0\n",
    "bits\tnote\ttrials\tfailures\n4\t\t2000\t150\n12\ta, b; c\t200\t0\n",
    " \"bits\" , \"trials\" ,failures \n\" 4\", \"2,000\" ,150\xc2\xa0\n\n "
    "\n12,200,0,,\n\"\",\"\"\n",
    "Trials and failures by bits\n\"Run 7, rack 2\n\n" HEADER "4.0,2e3,150.00\n12,2.00E+02,-0\n",
    "# bits trials failures\n  4  2000  150\n# 8 10 10\n 12   200    0\n",
    "Failures by bits and trials\nbits trials failures\n4 2000 150\n12 200 0\n",
    "| bits | trials | failures |\n|---:|---|---|\n| 4 | 2 000 | 150 |\n| 12 | 200 | 0 |\n```\n",
    HEADER "4,2000,150\n\xef\xbb\xbftrials,failures,bits\n200,0,12\n",
    ",bits,trials,failures,note\n0,4,2_000,150\n1,12,+200,0,5\" disk\n",
    HEADER "4,2000,150\n#7,200,169\n##8,200,108\n12,200,0\n",
    "run,bits,trials,failures\na,4,2000,150\n#b,7,200,169\n#3,7,200,169\nc,12,200,0\n",
    "run,bits,trials,failures\n#1,4,2000,150\n#2,12,200,0\n",
    "B\xc4\xb0TS;TR\335ALS;fa\xc4\xb1lures\n4;2000;150\n12;200;0\n",
    HEADER "4,2000,150\n12,200,0\nTotal,2200,150\n",
    HEADER "4,2000,150\n12,200,0\n,2200,150\n",
    "run,bits,trials,failures\na,4,2000,150\nb,12,200,0\nTotal,16,2200,150\n",
    "run,bits,trials,failures\n**TOTAL:**,16,2200,150\na,4,2000,150\nb,12,200,0\n",
    "run,bits,trials,failures\nall,4,2000,150\nall,12,200,0\nAll,16,2200,150\n",
    "bits,trials,failures,\n4,2000,150\n4,2000,150,Subtotal\n12,200,0\n16,2200,150,Sum\n",
    "workload,bits,trials,failures\nmine,4,2000,150\n,12,200,0\nmine Total,16,2200,150\n",
};

static void reads_tables_as_people_save_them(void **state)
{
    (void)state;
    for (size_t index = 0; index < sizeof forms / sizeof *forms; index++)
        assert_usual_table(forms[index], strlen(forms[index]));
}

static void reads_utf16_and_utf32(void **state)
{
    static const char text[] = "bits\ttrials\tfailures\r\n4\t2000\t150\r\n12\t200\t0\r\n";

    (void)state;
    for (size_t variant = 0; variant < 4; variant++) {
        const size_t unit = variant < 2 ? 2 : 4;
        const bool big_endian = variant % 2;
        const size_t low = big_endian ? unit - 1 : 0;
        char wide[4 * sizeof text] = {0};

        wide[low] = '\xff';
        wide[big_endian ? low - 1 : 1] = '\xfe';
        for (size_t index = 1; index < sizeof text; index++)
            wide[index * unit + low] = text[index - 1];
        assert_usual_table(wide, unit * sizeof text);
        if (unit == 2)
            assert_usual_table(wide + unit, unit * (sizeof text - 1));
    }
}

static void assert_refused(const char *bytes, size_t size, const char *cause)
{
    const struct reading reading = read_bytes(bytes, size);

    if (reading.read || !strstr(reading.problem.message, cause))
        fail_msg("expected \"%s\", not \"%s\"", cause, reading.problem.message);
    assert_int_equal(reading.problem.status, EX_DATAERR);
    assert_int_equal(reading.experiments, 0);
}

static void refuses_with_the_line_and_the_cause(void **state)
{
    static const char *const cases[][2] = {
        {" \n", "line 1: it is empty"},
        {"4,200,150\n", "line 1: expected a header"},
        {"Title\n4,200,150\n" HEADER "5,200,100\n", "line 2: expected a header"},
        {"Title\nbits,runs,failures\n4,200,150\n",
         "line 2: the header has no column named \"trials"},
        {"bits,trials,failures,Bits\n", "line 1: the header has two columns named \"bits\""},
        {HEADER "4,200,1\r\n\r\n5,200,201\n", "line 4: more failures (201) than trials (200)"},
        {"bits,trials,failures,note\n4,1,1,\"a\nb\"\n4,1,2\n", "line 4: more failures"},
        {HEADER "1,200,0\n", "line 2: bits must be from 2 to 48, not 1"},
        {HEADER "49,200,0\n", "line 2: bits must be from 2 to 48, not 49"},
        {HEADER "4,200,-1\n", "line 2: failures \"-1\" is negative"},
        {HEADER "4,200,0.5\n", "line 2: failures \"0.5\" is not a whole number"},
        {HEADER "4,200,5%\n", "line 2: failures \"5%\" is not a number"},
        {HEADER "4,200,NaN\n", "line 2: failures \"NaN\" is not a number"},
        {HEADER "4,2e,0\n", "line 2: trials \"2e\" is not a number"},
        {HEADER "4,\"1,00,0\",0\n", "line 2: trials \"1,00,0\" is not a number"},
        {HEADER "4,200\n", "line 2: there is no value for failures"},
        {HEADER "#DIV/0!,200,1\n", "line 2: bits \"#DIV/0!\" is not a number"},
        {HEADER "4,200,1\nTotal,300,1\n", "line 3: this looks like a row of totals"},
        {"run,bits,trials,failures\na,4,20,4\nb,8,20,2\nMean,6,20,3\n", "line 4: this looks like"},
        {"run,bits,trials,failures\nTotal,12,50,6\na,4,20,4\nb,8,20,2\n",
         "line 2: this looks like"},
        {HEADER "4,20,4\n8,20,2\n12,40,6\n", "line 4: this row is the sum of those above it"},
        {HEADER "####,200,1\n", "line 2: bits \"####\" is not a number"},
        {"bits,trials,failures,undecided\n4,20,4,17\n", "line 2: more undecided trials"},
        {HEADER "4,1,000,5\n", "line 2: 4 fields, where the header has 3"},
        {"run bits trials failures ms\n4 20 10 7\n", "line 2: 4 fields, where the header has 5"},
        {HEADER "4,1.000,0\n", "line 2: trials \"1.000\" is ambiguous"},
        {"bits;trials;failures\n4;1,000;0\n", "line 2: trials \"1,000\" is ambiguous"},
        {HEADER "4,18446744073709551617,0\n", "line 2: trials \"18446744073709551617\" is above"},
        {HEADER "4,1e15,0\n4,1,0\n", "line 3: the trials at 4 bits add up to more than"},
        {HEADER "4,200,\"1\n5,200,0\n", "line 2: a quote is opened and never closed"},
        {"bits,trials,failures,note\n4,2,1,\"a\n5,2,0,\"b\"\n", "line 2: a quote is opened"},
        {"PK\3\4", "save the sheet as CSV"},
        {"\xff\xfe"
         "b",
         "in the middle of a character"},
    };

    (void)state;
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++)
        assert_refused(cases[index][0], strlen(cases[index][0]), cases[index][1]);
    assert_refused(HEADER "4,2,1\0\n", sizeof HEADER + 6, "zero byte");
}

static void experiments_are_never_pooled(void **state)
{
    static const char table[] = "workload,threads,host,bits,trials,failures\n"
                                "a,2,x,4,10,1\nb,2,x,4,10,2\nA,2,y,4,10,3\na,4,x,4,10,5\n";
    const struct reading reading = read_bytes(table, strlen(table));

    (void)state;
    assert_int_equal(reading.experiments, 3);
    assert_int_equal(tally_failures(&reading.summary.widths[4]), 4);
    assert_string_equal(reading.summary.experiment.path, "table, a, threads 2");
}

/* Reading the rest of the file again for each line would take minutes here. */
static void a_stray_quote_takes_linear_time(void **state)
{
    static const char line[] = "c\",\"d\n";
    const size_t length = sizeof line - 1;
    const size_t size = 100000 * length;
    char *const bytes = malloc(size);

    (void)state;
    for (size_t used = 0; used < size; used += length)
        memcpy(bytes + used, line, length);
    bytes[0] = '"';
    assert_refused(bytes, size, "expected a header");
    free(bytes);
}

static void our_own_table_gives_the_length_of_a_trial(void **state)
{
    static const char table[] =
        "Trial Seconds;trial_operations;bits;trials;failures\n;20 000;4;9;1\n";
    static const char bad[] = "trial_seconds,trial_operations,bits,trials,failures\nlong,,4,9,1\n";

    (void)state;
    assert_int_equal(read_bytes(table, strlen(table)).summary.experiment.operations, 20000);
    assert_refused(bad, strlen(bad), "line 2: trial_seconds \"long\" is not a length");
}

static void stops_at_the_size_limit(void **state)
{
    const size_t limit = COUNTS_MAX_MIB << 20;
    char *const bytes = memset(malloc(limit + 1), ' ', limit + 1);

    (void)state;
    memcpy(bytes, forms[0], strlen(forms[0]));
    assert_usual_table(bytes, limit);
    assert_refused(bytes, limit + 1, "larger than 16 MiB");
    free(bytes);
}

static size_t mutate(char *bytes, size_t size, size_t room, uint64_t *seed)
{
    static const char *const pieces[] = {
        ",", ";",  "\t",  " ", "\"", "\n", "\r", "#",   ".",    "e",        "-",
        "0", "99", "000", "1", "48", "|",  "'",  "1e9", "bits", "\xff\xfe", "\xe2\x80",
    };
    const char *const piece = pieces[draw(seed) % (sizeof pieces / sizeof *pieces)];
    const size_t length = strlen(piece);
    const size_t at = draw(seed) % size;
    const uint64_t kind = draw(seed) % 8;

    if (kind == 0)
        return at + 1;
    if (kind == 1) {
        bytes[at] = (char)draw(seed);
    } else if (kind == 2 && size > 1) {
        memmove(bytes + at, bytes + at + 1, --size - at);
    } else if (size + length <= room) {
        memmove(bytes + at + length, bytes + at, size - at);
        for (size_t index = 0; index < length; index++)
            bytes[at + index] = piece[index];
        size += length;
    }
    return size;
}

static void assert_reportable(struct summary *summary)
{
    const struct findings findings = {.summaries = summary, .summary_count = 1};
    const struct report report = {.findings = &findings};
    char *text = NULL;
    size_t size = 0;
    FILE *const out = open_memstream(&text, &size);

    report_text(out, &report);
    report_json(out, &report);
    report_csv(out, &report);
    report_svg(out, &report);
    fclose(out);
    assert_null(strstr(text, "nan"));
    assert_null(strstr(text, "inf"));
    free(text);
}

/* FUZZ_ROUNDS makes it run for longer. */
static void survives_mutations(void **state)
{
    const char *const asked = getenv("FUZZ_ROUNDS");
    const uint64_t rounds = asked ? strtoull(asked, NULL, 10) : 4000;
    uint64_t seed = 1;
    uint64_t accepted = 0;

    (void)state;
    for (uint64_t round = 0; round < rounds; round++) {
        const char *const form = forms[round % (sizeof forms / sizeof *forms)];
        char bytes[256];
        size_t size = (size_t)snprintf(bytes, sizeof bytes, "%s", form);

        for (uint64_t edits = 1 + draw(&seed) % 4; edits > 0; edits--)
            size = mutate(bytes, size, sizeof bytes, &seed);

        struct reading reading = read_bytes(bytes, size);

        accepted += reading.read;
        if (reading.read) {
            assert_reportable(&reading.summary);
        } else {
            assert_int_equal(reading.problem.status, EX_DATAERR);
            assert_true(strstr(reading.problem.message, ", line ") ||
                        strstr(reading.problem.message, "not a text table"));
        }
    }
    assert_in_range(accepted, rounds / 20, rounds / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_tables_as_people_save_them),
        cmocka_unit_test(reads_utf16_and_utf32),
        cmocka_unit_test(refuses_with_the_line_and_the_cause),
        cmocka_unit_test(experiments_are_never_pooled),
        cmocka_unit_test(a_stray_quote_takes_linear_time),
        cmocka_unit_test(our_own_table_gives_the_length_of_a_trial),
        cmocka_unit_test(stops_at_the_size_limit),
        cmocka_unit_test(survives_mutations),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
