#include "cli/args/arguments.h"

#include "cli/args/describe.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

static bool within(const struct flag *flag, uint64_t number)
{
    return number >= flag->min && (flag->max == 0 || number <= flag->max);
}

static uint64_t saturate(double nanoseconds)
{
    return nanoseconds < 0x1p64 ? (uint64_t)nanoseconds : UINT64_MAX;
}

static bool add_name(struct value *value, const char *name)
{
    for (size_t index = 0; index < value->name_count; index++) {
        if (strcmp(value->names[index], name) == 0)
            return true;
    }
    if (name[0] == '\0' || value->name_count == MAX_NAMES)
        return false;
    value->names[value->name_count++] = name;
    return true;
}

static bool split_names(struct value *value)
{
    const size_t size = strlen(value->text) + 1;

    /* A path may have a comma in it. */
    if (strchr(value->text, '/') != NULL && access(value->text, F_OK) == 0)
        return add_name(value, value->text);
    if (size > sizeof value->name_text)
        return false;
    for (char *rest = memcpy(value->name_text, value->text, size); rest != NULL;) {
        const char *const name = strsep(&rest, ",");

        if (!add_name(value, name + strspn(name, " ")))
            return false;
    }
    return true;
}

static bool match_choices(struct value *value, const struct command *command,
                          const struct flag *flag)
{
    for (size_t index = 0; index < value->name_count; index++) {
        uint32_t choice = 0;

        while (flag->choices[choice] != NULL &&
               strcasecmp(flag->choices[choice], value->names[index]) != 0)
            choice++;
        if (flag->choices[choice] == NULL || !offers_choice(command, flag, choice))
            return false;
        list_add(&value->list, choice);
    }
    value->name_count = value->list.count;
    for (size_t index = 0; index < value->name_count; index++)
        value->names[index] = flag->choices[value->list.items[index]];
    value->number = value->list.items[0];
    return true;
}

static bool parse_value(struct value *value, const struct command *command,
                        const struct flag_use *use)
{
    const struct flag *const flag = use->flag;

    switch (use_type(use)) {
    case FLAG_SWITCH:
        return true;
    case FLAG_NUMBER:
        return (flag == &updates_flag ? parse_percent : parse_number)(value->text,
                                                                      &value->number) &&
               within(flag, value->number) &&
               (value->number > UINT32_MAX || list_add(&value->list, (uint32_t)value->number));
    case FLAG_LIST:
        if (!parse_list(value->text, (uint32_t)flag->min, (uint32_t)flag->max, &value->list))
            return false;
        value->number = value->list.items[0];
        return true;
    case FLAG_TIME:
        return parse_time(value->text, &value->nanoseconds) &&
               within(flag, saturate(value->nanoseconds));
    case FLAG_TEXT:
    case FLAG_FILE:
        return value->text[0] != '\0' &&
               (flag->longest == 0 || strlen(value->text) <= flag->longest);
    case FLAG_CHOICE:
        return add_name(value, value->text) && match_choices(value, command, flag);
    case FLAG_CHOICES:
        return split_names(value) && match_choices(value, command, flag);
    case FLAG_NAMES:
        return split_names(value) && (!use->one || value->name_count == 1);
    case FLAG_SHARD:
        return parse_shard(value->text, &value->shard.index, &value->shard.count);
    }
    return false;
}

static bool set_value(struct arguments *arguments, size_t index, const char *text,
                      struct problem *problem)
{
    const struct flag_use *const use = &arguments->command->flags[index];

    arguments->values[index] = (struct value){.text = text};
    if (parse_value(&arguments->values[index], arguments->command, use))
        return true;
    return problem_set(problem, EX_USAGE, "%s takes %s, not '%.200s'",
                       flag_spelling(use->flag).text, use_accepts(arguments->command, use).text,
                       text);
}

bool arguments_give(struct arguments *arguments, size_t index, const char *text,
                    struct problem *problem)
{
    if (!set_value(arguments, index, text != NULL ? text : "", problem))
        return false;
    arguments->values[index].given = true;
    return true;
}

static bool check_operands(const struct arguments *arguments, struct problem *problem)
{
    const struct command *const command = arguments->command;

    if (arguments->operands.count < command->min_operands)
        return problem_set(problem, EX_USAGE, "%s needs %s; see 'reusectl %s --help'",
                           command->name, command->operands, command->name);
    if (arguments->operands.count > command->max_operands)
        return problem_set(problem, EX_USAGE,
                           "unexpected argument '%.200s'; see 'reusectl %s --help'",
                           arguments->operands.items[command->max_operands], command->name);
    return true;
}

bool arguments_finish(struct arguments *arguments, struct problem *problem)
{
    const struct command *const command = arguments->command;
    const bool paper = flag_given(arguments, &preset_flag);

    if (!check_operands(arguments, problem))
        return false;
    for (size_t index = 0; command->flags[index].flag != NULL; index++) {
        const struct flag_use *const use = &command->flags[index];
        const char *const text = paper && use->paper != NULL ? use->paper : use_fallback(use);

        if (arguments->values[index].given)
            continue;
        if (text == NULL && use->required)
            return problem_set(problem, EX_USAGE, "%s needs %s, which takes %s", command->name,
                               flag_spelling(use->flag).text, use_accepts(command, use).text);
        if (text != NULL && !set_value(arguments, index, text, problem))
            return false;
    }
    return true;
}

static const struct value *value_of(const struct arguments *arguments, const struct flag *flag)
{
    static const struct value none;

    for (size_t index = 0; arguments->command->flags[index].flag != NULL; index++) {
        if (arguments->command->flags[index].flag == flag)
            return &arguments->values[index];
    }
    return &none;
}

bool flag_given(const struct arguments *arguments, const struct flag *flag)
{
    return value_of(arguments, flag)->given;
}

bool flag_has_value(const struct arguments *arguments, const struct flag *flag)
{
    return flag_text(arguments, flag) != NULL;
}

uint64_t flag_number(const struct arguments *arguments, const struct flag *flag)
{
    return value_of(arguments, flag)->number;
}

uint64_t flag_ns(const struct arguments *arguments, const struct flag *flag)
{
    return saturate(value_of(arguments, flag)->nanoseconds);
}

double flag_seconds(const struct arguments *arguments, const struct flag *flag)
{
    return value_of(arguments, flag)->nanoseconds / NS_PER_SECOND;
}

const char *flag_text(const struct arguments *arguments, const struct flag *flag)
{
    return value_of(arguments, flag)->text;
}

uint32_t flag_choice(const struct arguments *arguments, const struct flag *flag)
{
    return (uint32_t)flag_number(arguments, flag);
}

struct number_list flag_list(const struct arguments *arguments, const struct flag *flag)
{
    const struct list *const list = &value_of(arguments, flag)->list;

    return (struct number_list){list->count, list->items};
}

uint64_t flag_mask(const struct arguments *arguments, const struct flag *flag)
{
    const struct number_list list = flag_list(arguments, flag);
    uint64_t mask = 0;

    for (size_t index = 0; index < list.count; index++)
        mask |= UINT64_C(1) << list.items[index];
    return mask;
}

struct name_list flag_names(const struct arguments *arguments, const struct flag *flag)
{
    const struct value *const value = value_of(arguments, flag);

    return (struct name_list){value->name_count, value->names};
}

struct shard flag_shard(const struct arguments *arguments, const struct flag *flag)
{
    const struct value *const value = value_of(arguments, flag);

    return value->text != NULL ? value->shard : (struct shard){.index = 0, .count = 1};
}

struct name_list operands(const struct arguments *arguments)
{
    return arguments->operands;
}

struct name_list passed_on(const struct arguments *arguments)
{
    return arguments->passed_on;
}

const struct command *command_of(const struct arguments *arguments)
{
    return arguments->command;
}
