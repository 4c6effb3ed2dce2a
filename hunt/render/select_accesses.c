/*
 * The events of a built workload. An operation that ran with no interruption is shown as its call
 * and what it did to the culprit's word. One that was interrupted is shown step by step, less the
 * accesses to memory that no other thread touched. The remaining operations are folded.
 */
#include "engine/system.h"
#include "hunt/render/select.h"
#include "report/write/human.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_OPERATIONS = 24,
    USUAL_OPERATIONS = 14, /* those with no special claim fill the trace up to this many */
    MOST_MENTIONS = 4,
    PRELUDE_ENTRIES = 6, /* of what a program does before a second thread runs */
    MOST_EVENTS = 44,
    LEFT_OUT = RANK_ASIDE + 1,
};

struct operation {
    uint64_t number;
    bool detailed;
    bool has_call;
    const struct trace_entry *result; /* that takes the place of its call */
};

struct selection {
    const struct trace_log *log;
    const struct aba *culprit;
    bool program;
    uint64_t word;                    /* the culprit's address */
    uint32_t first_shown;             /* of a program's entries */
    const struct trace_entry *paused; /* where the culprit's thread was last held */
    uint32_t count;
    struct operation operations[MOST_OPERATIONS];
};

static struct operation *find_operation(struct selection *selection, uint64_t number)
{
    for (uint32_t index = 0; index < selection->count; index++) {
        if (selection->operations[index].number == number)
            return &selection->operations[index];
    }
    return NULL;
}

static void choose(struct selection *selection, uint64_t number, bool detailed)
{
    struct operation *operation = find_operation(selection, number);

    if (!operation && number != 0 && selection->count < MOST_OPERATIONS) {
        operation = &selection->operations[selection->count++];
        *operation = (struct operation){.number = number};
    }
    if (operation)
        operation->detailed |= detailed;
}

static bool is_end(const struct trace_entry *entry)
{
    return entry->event.kind == TRACE_FOLD && entry->event.operation != 0;
}

/* Of one that has not ended there is no such entry. */
static bool has_ended(const struct trace_log *log, uint64_t operation)
{
    for (uint32_t index = log->entry_count; index-- > 0;) {
        if (is_end(&log->entries[index]) && log->entries[index].event.operation == operation)
            return true;
    }
    return false;
}

/* Whether a call names the first number of the verdict, which is often the value that went wrong.
 */
static bool mentions(const char *call, const char *verdict)
{
    const char *number = verdict;

    while (*number != '\0' &&
           !(isdigit((unsigned char)*number) && number > verdict && strchr(" (", number[-1])))
        number++;

    const size_t length = strspn(number, "0123456789");

    for (const char *at = call; length != 0 && *at != '\0'; at++) {
        if (strncmp(at, number, length) == 0 && !isdigit((unsigned char)at[length]) &&
            (at == call || !isdigit((unsigned char)at[-1])))
            return true;
    }
    return false;
}

static void choose_operations(struct selection *selection, const char *verdict)
{
    const struct trace_log *const log = selection->log;
    uint32_t mentioned = 0;

    choose(selection, selection->culprit->matched.operation, true);
    for (uint32_t index = 0; index < FOCUS_LENGTH; index++)
        choose(selection, log->focus.interrupted[index], true);
    if (!has_ended(log, log->focus.latest[0]))
        choose(selection, log->focus.latest[0], true);
    for (uint32_t index = log->entry_count; index-- > 0;) {
        const struct trace_event *const event = &log->entries[index].event;
        const bool marked =
            event->kind == TRACE_STALE || event->kind == TRACE_RACE || event->kind == TRACE_STUCK;

        if (marked || log->entries[index].in_lap ||
            (event->kind == TRACE_SAY && mentions(event->text, verdict) &&
             mentioned++ < 2 * MOST_MENTIONS))
            choose(selection, event->operation, marked);
    }
    for (uint32_t index = log->entry_count; index-- > 0 && selection->count < USUAL_OPERATIONS;) {
        if (!is_end(&log->entries[index]))
            choose(selection, log->entries[index].event.operation, false);
    }
}

/* Finds each operation's result, and the culprit's word and pause. */
static void survey(struct selection *selection)
{
    const struct trace_log *const log = selection->log;
    const struct trace_entry *paused = NULL;

    for (const struct trace_entry *entry = log->entries; entry < log->entries + log->entry_count;
         entry++) {
        struct operation *const operation = find_operation(selection, entry->event.operation);
        const bool is_victim = entry->event.operation == selection->culprit->matched.operation;

        if (operation && entry->event.kind == TRACE_SAY) {
            operation->has_call = true;
            operation->result = entry;
        }
        if (operation && entry->event.kind == TRACE_HELD)
            operation->detailed = true;
        if (is_victim && entry->event.kind == TRACE_HELD && !selection->word)
            paused = entry;
        /* The pause that matters is the one that the lap ran in. */
        if (entry->in_lap && !selection->word)
            selection->paused = paused;
        if (is_victim && entry->number == selection->culprit->matched.event)
            selection->word = entry->address;
    }
    if (!selection->paused)
        selection->paused = paused;
}

static bool is_shared(const struct trace_log *log, const struct trace_entry *entry)
{
    for (const struct trace_entry *other = log->entries; other < log->entries + log->entry_count;
         other++) {
        if (other->address == entry->address && other->event.thread != entry->event.thread &&
            (other->event.kind != TRACE_READ || entry->event.kind != TRACE_READ))
            return true;
    }
    return false;
}

/* Of the changes to the culprit's word, those that bring its value back matter most. */
static uint32_t rank_of_change(const struct aba *culprit, const struct trace_entry *entry)
{
    if (entry->number > culprit->matched.event)
        return RANK_ASIDE;
    return entry->in_lap || entry->number < culprit->taken.event ? RANK_DETAIL : RANK_ACTION;
}

/* What comes after the false match only shows the harm coming to light, and so matters less. */
static uint32_t rank_of_step(const struct selection *selection, const struct operation *operation,
                             const struct trace_entry *entry)
{
    const struct aba *const culprit = selection->culprit;
    const bool has_culprit = culprit->matched.event != 0;
    const bool later = has_culprit && entry->number > culprit->matched.event;
    const bool minor = entry->event.kind == TRACE_READ || (entry->address && !entry->atomic);

    if (entry->address && !entry->atomic && !is_shared(selection->log, entry))
        return LEFT_OUT;
    if (selection->program)
        return entry < selection->log->entries + selection->first_shown ? LEFT_OUT : RANK_ACTION;
    if (entry->event.operation == culprit->matched.operation)
        return later && minor ? RANK_ASIDE : RANK_ACTION;
    if (operation->detailed)
        return (uint32_t)RANK_ACTION + minor + later;
    if (!has_culprit || !operation->has_call)
        return entry->event.kind == TRACE_READ ? RANK_ASIDE : RANK_DETAIL;
    if (entry->event.kind == TRACE_WRITE && entry->address == selection->word)
        return rank_of_change(culprit, entry);
    /* A block that is freed and allocated again is how a pointer comes back. */
    return entry->address == 0 && entry->event.kind == TRACE_LIBRARY_CALL ? RANK_DETAIL : LEFT_OUT;
}

static uint32_t rank_of(const struct selection *selection, const struct operation *operation,
                        const struct trace_entry *entry)
{
    const enum trace_kind kind = entry->event.kind;

    if (aba_includes(selection->culprit, entry->number) || entry == selection->paused ||
        kind == TRACE_RACE || kind == TRACE_STUCK)
        return RANK_ESSENTIAL;
    /* In a program every change of column is a pause. */
    if (kind == TRACE_HELD)
        return selection->program ? LEFT_OUT : RANK_OUTLINE;
    if (kind == TRACE_BLOCKED)
        return selection->program ? RANK_ACTION : RANK_OUTLINE;
    if (kind == TRACE_SAY || kind == TRACE_STALE)
        return RANK_OUTLINE;
    return rank_of_step(selection, operation, entry);
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* "take()" and "take() = 7" make one line, unless the steps between them matter. */
static bool merge_call(struct operation *operation, const struct trace_entry *entry,
                       struct trace_event *event, const struct trace_entry **merged)
{
    if (entry == *merged)
        return false;
    if (!operation->detailed && entry != operation->result &&
        starts_with(operation->result->event.text, event->text)) {
        memcpy(event->text, operation->result->event.text, sizeof event->text);
        *merged = operation->result;
    }
    return true;
}

static void mark_culprit(const struct aba *culprit, const struct trace_entry *entry,
                         struct trace_event *event)
{
    if (entry->number == 0)
        return;
    if (entry->number == culprit->matched.event) {
        event->kind = TRACE_FALSE_MATCH;
        event_add_text(event, ", though the word changed in between");
        event->reuses = culprit->spans_lap ? 0 : culprit->reuses;
    } else if (entry->number == culprit->damage.event) {
        event->kind = TRACE_DAMAGE;
    }
}

static void add_lap(struct draft *draft, const struct trace_entry *entry, bool begun)
{
    struct trace_event event = entry->event;

    snprintf(event.text, sizeof event.text, "%s %s%s operation%s%s",
             event.thread == TRACE_NO_THREAD ? "the other threads finish" : "finishes",
             human_count(event.operations).text, begun ? " more" : "", plural(event.operations),
             begun ? " like these" : "");
    draft_add(draft, &event);
}

/* A ready-made workload's own preparations are operations too, but with nothing in them. */
static bool is_empty_operation(const struct trace_log *log, const struct trace_entry *end)
{
    for (const struct trace_entry *entry = end; entry-- > log->entries;) {
        if (entry->event.operation == end->event.operation)
            return false;
    }
    return true;
}

/* Returns how many of a program's steps the log lacks. */
static uint64_t survey_program(struct selection *selection)
{
    const struct trace_log *const log = selection->log;
    uint64_t recorded = 0;
    uint32_t alone = 0;

    for (uint32_t index = 0; index < log->entry_count; index++) {
        recorded += log->entries[index].number != 0;
        alone += alone == index && log->entries[index].event.thread == 0;
    }
    selection->first_shown = alone > PRELUDE_ENTRIES ? alone - PRELUDE_ENTRIES : 0;
    return log->focus.last_event > recorded ? log->focus.last_event - recorded : 0;
}

void draft_from_accesses(struct draft *draft, const struct trace_log *log,
                         const struct trace *trace)
{
    struct selection selection = {log, &log->focus.culprit, .program = trace->program};
    struct operation whole_program = {.detailed = true};
    const struct trace_entry *merged = NULL;

    choose_operations(&selection, trace->detail);
    survey(&selection);
    if (trace->program)
        draft->left_out = (uint32_t)lesser(survey_program(&selection), INT32_MAX);
    for (const struct trace_entry *entry = log->entries; entry < log->entries + log->entry_count;
         entry++) {
        struct operation *const operation =
            trace->program ? &whole_program : find_operation(&selection, entry->event.operation);
        struct trace_event event = entry->event;

        if (event.kind == TRACE_FOLD && event.operation == 0 && entry->in_lap) {
            add_lap(draft, entry, entry > log->entries && entry[-1].in_lap);
        } else if (event.kind == TRACE_FOLD) {
            if (!operation && (event.operation == 0 || !is_empty_operation(log, entry)))
                draft_fold(draft, event.thread, event.operations, 0);
        } else if (operation &&
                   (event.kind != TRACE_SAY || merge_call(operation, entry, &event, &merged))) {
            event.rank = rank_of(&selection, operation, entry);
            mark_culprit(selection.culprit, entry, &event);
            if (event.rank != LEFT_OUT)
                draft_add(draft, &event);
            else
                draft->left_out += event.kind != TRACE_HELD;
        }
    }
    draft_abridge(draft, MOST_EVENTS);
}
