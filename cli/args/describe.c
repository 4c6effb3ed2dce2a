#include "cli/args/describe.h"

#include "cli/args/values.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

const char *alternative_separator(size_t index, size_t count)
{
    if (index == 0)
        return "";
    return index + 1 == count ? " or " : ", ";
}

size_t command_flag_count(const struct command *command)
{
    size_t count = 0;

    while (command->flags[count].flag != NULL)
        count++;
    return count;
}

enum flag_type use_type(const struct flag_use *use)
{
    const enum flag_type type = use->flag->type;

    if (use->many && type == FLAG_NUMBER)
        return FLAG_LIST;
    if (use->many && type == FLAG_CHOICE)
        return FLAG_CHOICES;
    if (use->one && type == FLAG_LIST)
        return FLAG_NUMBER;
    if (use->one && type == FLAG_CHOICES)
        return FLAG_CHOICE;
    return type;
}

const char *use_fallback(const struct flag_use *use)
{
    if (use->fallback == NULL)
        return use->flag->fallback;
    return use->fallback[0] != '\0' ? use->fallback : NULL;
}

bool offers_choice(const struct command *command, const struct flag *flag, uint32_t choice)
{
    return flag != &format_flag || (command->formats >> choice & 1) != 0;
}

struct phrase flag_spelling(const struct flag *flag)
{
    struct phrase spelling = {""};

    phrase_add(&spelling, "%s%s", flag->name[1] == '\0' ? "-" : "--", flag->name);
    return spelling;
}

const char *use_argument(const struct flag_use *use)
{
    static const char *const names[] = {
        [FLAG_SWITCH] = NULL,   [FLAG_NUMBER] = "N",         [FLAG_LIST] = "LIST",
        [FLAG_TIME] = "TIME",   [FLAG_TEXT] = "TEXT",        [FLAG_FILE] = "FILE",
        [FLAG_CHOICE] = "NAME", [FLAG_CHOICES] = "NAME,...", [FLAG_NAMES] = "NAME,...",
        [FLAG_SHARD] = "I/N",
    };
    const enum flag_type type = use_type(use);

    if (use->flag->argument != NULL && type == use->flag->type)
        return use->flag->argument;
    return names[type == FLAG_NAMES && use->one ? FLAG_CHOICE : type];
}

static void add_bound(struct phrase *phrase, const struct flag *flag, uint64_t bound)
{
    char time[32];

    if (flag->type == FLAG_TIME) {
        format_time(time, sizeof time, bound);
        phrase_add(phrase, "%s", bound == 0 ? "0s" : time);
    } else if (bound > UINT16_MAX && (bound & (bound - 1)) == 0) {
        phrase_add(phrase, "2^%d", __builtin_ctzll(bound));
    } else {
        phrase_add(phrase, "%" PRIu64, bound);
    }
}

/* "2 to 48", "1ms or more", "text or json"; empty where anything goes. */
static struct phrase limits(const struct command *command, const struct flag *flag)
{
    struct phrase phrase = {""};

    if (flag->choices != NULL) {
        size_t count = 0;
        size_t listed = 0;

        for (uint32_t choice = 0; flag->choices[choice] != NULL; choice++)
            count += offers_choice(command, flag, choice);
        for (uint32_t choice = 0; flag->choices[choice] != NULL; choice++) {
            if (offers_choice(command, flag, choice))
                phrase_add(&phrase, "%s%s", alternative_separator(listed++, count),
                           flag->choices[choice]);
        }
    } else if (flag->min != 0 || flag->max != 0) {
        add_bound(&phrase, flag, flag->min);
        phrase_add(&phrase, flag->max != 0 ? " to " : " or more");
        if (flag->max != 0)
            add_bound(&phrase, flag, flag->max);
    }
    return phrase;
}

struct phrase use_accepts(const struct command *command, const struct flag_use *use)
{
    const struct phrase range = limits(command, use->flag);
    const bool bounded = range.text[0] != '\0';
    struct phrase phrase = {""};

    switch (use_type(use)) {
    case FLAG_NUMBER:
        phrase_add(&phrase, "one whole number from %s", bounded ? range.text : "0 to 2^64-1");
        break;
    case FLAG_LIST:
        phrase_add(&phrase, "whole numbers from %s, as in 12 or 4,8,12 or 2..16", range.text);
        break;
    case FLAG_TIME:
        phrase_add(&phrase, "a time%s%s with its unit (us, ms, s, m, h, d, w or y)",
                   bounded ? " from " : "", range.text);
        break;
    case FLAG_CHOICE:
        phrase_add(&phrase, "%s", range.text);
        break;
    case FLAG_CHOICES:
        phrase_add(&phrase, "%s, or several with commas between", range.text);
        break;
    case FLAG_NAMES:
        phrase_add(&phrase, use->one ? "one name" : "names with commas between");
        break;
    case FLAG_SHARD:
        phrase_add(&phrase, "I/N with I from 0 to N-1, as in 0/4");
        break;
    case FLAG_FILE:
        phrase_add(&phrase, "a file's name");
        break;
    case FLAG_TEXT:
    case FLAG_SWITCH:
        phrase_add(&phrase, "a value");
        if (use->flag->longest != 0)
            phrase_add(&phrase, " of at most %zu bytes", use->flag->longest);
        break;
    }
    return phrase;
}

/* What the preset stands for, as flags. */
static struct phrase preset_flags(const struct command *command)
{
    struct phrase phrase = {""};

    for (const struct flag_use *use = command->flags; use->flag != NULL; use++) {
        if (use->paper == NULL)
            continue;
        phrase_add(&phrase, " %s", flag_spelling(use->flag).text);
        if (use->flag->type != FLAG_SWITCH)
            phrase_add(&phrase, "%s%s", use->flag->name[1] == '\0' ? "" : "=", use->paper);
    }
    return phrase;
}

struct phrase use_help(const struct command *command, const struct flag_use *use)
{
    struct phrase notes = limits(command, use->flag);
    const char *const separator = notes.text[0] != '\0' ? "; " : "";
    const struct phrase preset = preset_flags(command);
    struct phrase help = {""};

    if (use->required)
        phrase_add(&notes, "%srequired", separator);
    else if (use_fallback(use) != NULL)
        phrase_add(&notes, "%sdefault %s", separator, use_fallback(use));
    else if (use->flag == &preset_flag && preset.text[0] != '\0')
        phrase_add(&notes, ":%s", preset.text);

    phrase_add(&help, "%s", use->help != NULL ? use->help : use->flag->help);
    if (notes.text[0] != '\0')
        phrase_add(&help, " (%s)", notes.text);
    return help;
}

struct phrase command_notation(const struct command *command)
{
    static const char *const sentences[] = {
        [FLAG_NUMBER] = "N is 100000, 1e5 or 2^20.",
        [FLAG_LIST] = "LIST is 12, 4,8,12, 2..16 or a mix.",
        [FLAG_TIME] = "TIME is 100ms, 1.5s, 10m, 2h, 7d or 10y.",
    };
    struct phrase phrase = {""};

    for (enum flag_type type = FLAG_NUMBER; type <= FLAG_TIME; type++) {
        const struct flag_use *use = command->flags;

        while (use->flag != NULL && use_type(use) != type)
            use++;
        if (use->flag != NULL)
            phrase_add(&phrase, "%s%s", phrase.text[0] != '\0' ? " " : "", sentences[type]);
    }
    return phrase;
}
