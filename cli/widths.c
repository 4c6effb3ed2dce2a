#include "cli/widths.h"

#include "hunt/counters.h"

#include <inttypes.h>
#include <string.h>

static void mention_counter(const struct workload_info *info, const struct found_counters *found)
{
    const struct found_counter *const narrowest = &found->items[0];

    if (found->count == 0)
        notice("no counter was found in %s, so its trials are stored with no width", info->name);
    else
        notice("the narrowest counter in %s has %" PRIu32 " bits (%s)%s", info->name,
               narrowest->bits, narrowest->place,
               narrowest->bits > MAX_BITS
                   ? ", too many to wrap, so its trials are stored with no width"
                   : "");
}

static bool choose_own_width(struct target *target, bool silent, struct problem *problem)
{
    const struct workload_info *const info = &target->info;
    struct found_counters found;
    struct problem obstacle;

    target->widths = width_bit(NO_BITS);
    if (info->is_program || !info->can_simulate)
        return true;
    if (!counters_discover(info, &target->experiment, MAX_BITS, &found, &obstacle)) {
        /* Counters are found in the simulator, and what it cannot run real threads may. */
        if (target->experiment.schedule == SCHEDULE_SIM)
            return problem_set(problem, obstacle.status, "%s", obstacle.message);
        if (!silent)
            notice("the trials of %s are stored with no width, since the simulator cannot look for "
                   "its counters: %s",
                   info->name, obstacle.message);
        return true;
    }
    if (found.count > 0 && found.items[0].bits <= MAX_BITS)
        target->widths = width_bit(found.items[0].bits);
    if (!silent)
        mention_counter(info, &found);
    return true;
}

static bool check_bits_flag(const struct targets *targets, struct problem *problem)
{
    const struct workload_info *ignoring = NULL;
    bool obeyed = false;

    for (size_t index = 0; index < targets->count; index++) {
        const struct workload_info *const info = &targets->items[index].info;

        ignoring = info->ignores_bits ? info : ignoring;
        obeyed = obeyed || !info->ignores_bits;
    }
    if (ignoring == NULL)
        return true;
    if (obeyed) {
        notice("--bits does not apply to %s, which never reads config->bits", ignoring->name);
        return true;
    }
    return problem_set(problem, EX_USAGE,
                       "--bits has no effect on %s, which never reads config->bits: every width "
                       "would run the same code. Leave --bits out to test it as it is, or have it "
                       "take its width from config->bits",
                       ignoring->name);
}

bool widths_choose(struct targets *targets, const struct arguments *arguments, uint64_t wanted,
                   bool silent, struct problem *problem)
{
    if (flag_given(arguments, &bits_flag) && !check_bits_flag(targets, problem))
        return false;
    for (size_t index = 0; index < targets->count; index++) {
        struct target *const target = &targets->items[index];

        if (!target->info.ignores_bits)
            target->widths = wanted;
        else if (index > 0 && strcmp(target[-1].info.build, target->info.build) == 0)
            target->widths = target[-1].widths;
        else if (!choose_own_width(target, silent, problem))
            return false;
    }
    return true;
}

struct phrase widths_phrase(uint64_t widths)
{
    struct phrase phrase = {""};

    for (uint32_t first = NO_BITS + 1, last; first <= MAX_BITS; first = last + 1) {
        last = first;
        if ((widths & width_bit(first)) == 0)
            continue;
        while ((widths & width_bit(last + 1)) != 0)
            last++;
        phrase_add(&phrase, "%s%" PRIu32, phrase.text[0] == '\0' ? " at " : ",", first);
        if (last > first)
            phrase_add(&phrase, "..%" PRIu32, last);
    }
    if (phrase.text[0] != '\0')
        phrase_add(&phrase, " bits");
    return phrase;
}
