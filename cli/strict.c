#include "cli/strict.h"

#include "report/write/human.h"

#include <stdarg.h>
#include <stdio.h>

int strict_object(const struct arguments *arguments, int status, const char *format, ...)
{
    char reason[4 * TEXT_SIZE];
    va_list values;

    if (!flag_given(arguments, &strict_flag) || (status != EX_OK && status != EXIT_INCONCLUSIVE))
        return status;
    va_start(values, format);
    vsnprintf(reason, sizeof reason, format, values);
    va_end(values);
    notice("--strict is not met: %s", reason);
    return EXIT_INCONCLUSIVE;
}

int strict_status(const struct arguments *arguments, int status, const struct workload_info *info,
                  const struct experiment *experiment, const struct tally *tally)
{
    const uint64_t spoiled = tally->outcomes[OUTCOME_ERROR];
    const bool needs_hooks = experiment->schedule != SCHEDULE_NATIVE;

    if (tally->undecided > 0)
        status = strict_object(
            arguments, status, "the history of %s trial%s of %s could not be judged (undecided)",
            human_count(tally->undecided).text, plural(tally->undecided), info->name);
    if (spoiled > 0)
        status = strict_object(arguments, status, "the machine spoiled %s trial%s of %s",
                               human_count(spoiled).text, plural(spoiled), info->name);
    if (tally->races_ignored > 0)
        status = strict_object(arguments, status, "--ignore-races passed over %s data race%s in %s",
                               human_count(tally->races_ignored).text, plural(tally->races_ignored),
                               info->name);
    if (needs_hooks && info->has_no_atomics)
        status = strict_object(arguments, status, "no atomic access was seen in %s", info->name);
    else if (needs_hooks && info->has_unseen_atomics)
        status = strict_object(arguments, status,
                               "%s has atomic instructions that no hook reports, so no thread was "
                               "paused at them",
                               info->name);
    return status;
}
