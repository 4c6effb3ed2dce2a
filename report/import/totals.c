#include "report/import/totals.h"

enum row_label label_of(struct field field)
{
    static const struct {
        const char *word;
        enum row_label label;
    } words[] = {
        {"total", LABEL_TOTAL},         {"totals", LABEL_TOTAL},
        {"subtotal", LABEL_TOTAL},      {"grand total", LABEL_TOTAL},
        {"sum", LABEL_TOTAL},           {"summe", LABEL_TOTAL},
        {"gesamt", LABEL_TOTAL},        {"totale", LABEL_TOTAL},
        {"totaal", LABEL_TOTAL},        {"toplam", LABEL_TOTAL},
        {"all", LABEL_MAYBE_TOTAL},     {"overall", LABEL_MAYBE_TOTAL},
        {"summary", LABEL_MAYBE_TOTAL}, {"result", LABEL_MAYBE_TOTAL},
        {"average", LABEL_STATISTIC},   {"mean", LABEL_STATISTIC},
        {"median", LABEL_STATISTIC},
    };
    const size_t suffix = sizeof " total" - 1;

    /* Markdown's bold type, and a colon. */
    while (field.length > 0 && field.text[0] == '*')
        field = (struct field){field.text + 1, field.length - 1};
    while (field.length > 0 &&
           (field.text[field.length - 1] == '*' || field.text[field.length - 1] == ':'))
        field.length--;
    for (size_t index = 0; index < sizeof words / sizeof *words && field.length > 0; index++) {
        if (field_spells(field, words[index].word))
            return words[index].label;
    }
    /* A pivot table writes "bst Total" or "Total bst". */
    if (field.length > suffix &&
        (field_spells((struct field){field.text + field.length - suffix, suffix}, " total") ||
         field_spells((struct field){field.text, suffix}, "total ")))
        return LABEL_MAYBE_TOTAL;
    return LABEL_NONE;
}

static void add(struct sums *sums, struct sums row)
{
    sums->rows++;
    sums->bits += row.bits;
    sums->trials += row.trials;
    sums->failures += row.failures;
}

void totals_add(struct totals *totals, struct sums row)
{
    add(&totals->table, row);
    add(&totals->section, row);
}

static bool matches(struct sums sums, struct sums row)
{
    return sums.rows > 0 && sums.trials == row.trials && sums.failures == row.failures;
}

bool totals_match(const struct totals *totals, struct sums row)
{
    return matches(totals->table, row) || matches(totals->section, row);
}

bool totals_suspect(const struct totals *totals, struct sums row)
{
    const struct sums sums = totals->table;

    /* Where none fail or all do, twice the trials are all that it takes to match. */
    return matches(sums, row) && row.failures > 0 && row.failures < row.trials &&
           (sums.rows > 2 || (sums.rows == 2 && sums.bits == row.bits));
}
