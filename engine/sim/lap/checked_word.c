#include "engine/sim/lap/checked_word.h"

#include "engine/child/heap.h"
#include "engine/child/verdict.h"
#include "engine/sim/trace/names.h"
#include "engine/symbols/symbols.h"
#include "engine/system.h"

#include <stdio.h>

/* Beside a counter, a narrower field than this is an index that cycles. */
enum { NARROWEST_SECOND_FIELD = 6 };

bool is_checked_at(const struct checked_word *word, const void *site)
{
    for (uint32_t index = 0; index < word->site_count; index++) {
        if (word->sites[index] == site)
            return true;
    }
    return false;
}

static bool shares_site(const struct found_counter *counter, uint64_t site)
{
    for (uint32_t index = 0; index < counter->site_count; index++) {
        if (counter->sites[index] == site)
            return true;
    }
    return false;
}

/* Words at one offset of two heap blocks that one site checks are alike, as those of nodes are. */
static bool are_alike(const struct checked_word *one, const struct checked_word *other)
{
    const struct heap_block *const first = heap_block_at(one->word.address);
    const struct heap_block *const second = heap_block_at(other->word.address);
    bool share_a_site = false;

    for (uint32_t index = 0; index < one->site_count; index++)
        share_a_site |= is_checked_at(other, one->sites[index]);
    return one == other || (share_a_site && first && second &&
                            (const volatile char *)one->word.address - first->start ==
                                (const volatile char *)other->word.address - second->start);
}

static struct found_counter *counter_for(const struct checked_word *word,
                                         const struct word_field *field)
{
    static const struct checked_word *counter_words[MAX_COUNTERS];
    struct found_counters *const counters = &shared_result->log.survey.counters;

    for (uint32_t index = 0; index < counters->count; index++) {
        struct found_counter *const known = &counters->items[index];

        if (known->low_bit + known->bits == field->low_bit + field->bits &&
            are_alike(word, counter_words[index]))
            return known;
    }
    if (counters->count == MAX_COUNTERS)
        return NULL;

    struct found_counter *const counter = &counters->items[counters->count];

    *counter = (struct found_counter){.word_bits = word->samples.bits,
                                      .low_bit = field->low_bit,
                                      .bits = field->bits,
                                      .counts_down = field->counts_down};
    snprintf(counter->place, sizeof counter->place, "%s",
             name_word(word->word.address, word->word.size).text);
    symbols_describe(word->sites[0], counter->site, sizeof counter->site);
    counter_words[counters->count++] = word;
    return counter;
}

static void note_counter(const struct checked_word *word, const struct word_field *field,
                         const struct sampling *sampling)
{
    struct found_counter *const counter = counter_for(word, field);
    const double operations = field->repeats_per_wrap * sampling->period_length;

    if (!counter)
        return;
    if (field->bits > counter->bits) {
        counter->low_bit = field->low_bit;
        counter->bits = field->bits;
    }
    if (counter->operations_per_wrap == 0 || operations < counter->operations_per_wrap)
        counter->operations_per_wrap = operations;
    counter->wrap_seconds = counter->operations_per_wrap * sampling->seconds_per_operation;
    for (uint32_t index = 0; index < word->site_count; index++) {
        const uint64_t site = symbols_offset(word->sites[index]);

        if (!shares_site(counter, site) && counter->site_count < MAX_COUNTER_SITES)
            counter->sites[counter->site_count++] = site;
    }
}

/* A counter that did not wrap in all that way is taken to reach the top of its 8 bytes. */
static void extend_to_top(struct word_field *field, uint32_t word_bits)
{
    const uint32_t top = (uint32_t)lesser((field->low_bit + field->bits + 63) / 64 * 64, word_bits);

    for (; field->low_bit + field->bits < top; field->bits++)
        field->repeats_per_wrap *= 2;
}

/* The lowest bit that is not a pointer's. */
static uint32_t pointer_end(const struct checked_word *word)
{
    return word->holds_pointer && word->samples.bits >= 64 ? POINTER_BITS : 0;
}

bool checked_word_has_unwrapped_field(const struct checked_word *word)
{
    struct word_field fields[MOST_FIELDS];
    const uint32_t count = fields_find(&word->samples, fields);

    for (uint32_t index = 0; index < count; index++) {
        const uint32_t low_bit = fields[index].low_bit;

        if (!fields[index].wrapped && (low_bit >= pointer_end(word) || low_bit < 3))
            return true;
    }
    return false;
}

void checked_word_read(const struct checked_word *word, const struct sampling *sampling)
{
    struct counter_survey *const survey = &shared_result->log.survey;
    struct word_field fields[MOST_FIELDS];
    const uint32_t count = fields_find(&word->samples, fields);
    uint32_t floor = pointer_end(word);

    for (struct word_field *field = fields; field < fields + count; field++) {
        const uint32_t top = field->low_bit + field->bits;

        /* An aligned pointer may have a counter in its lowest bits, but its others only cycle. */
        if (field->low_bit < floor && !(field->wrapped && field->low_bit < 3 && top <= 12))
            continue;
        if (count > 1 && field->bits < NARROWEST_SECOND_FIELD)
            continue;
        field_extend_down(field, field->low_bit < floor ? 0 : floor, word->writes,
                          word->write_count, sampling->period_length);
        floor = top > floor ? top : floor;
        if (!field->wrapped && sampling->went_far)
            extend_to_top(field, word->samples.bits);
        if (field->wrapped || sampling->went_far) {
            note_counter(word, field, sampling);
        } else if (field->bits > survey->open_bits) {
            survey->open_bits = field->bits;
            snprintf(survey->open_place, sizeof survey->open_place, "%s",
                     name_word(word->word.address, word->word.size).text);
        }
    }
}
