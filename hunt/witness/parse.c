#include "hunt/witness/parse.h"

#include "hunt/witness/format.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* After the first miss it takes nothing more, so the grammar need not test each step. */
struct parser {
    char *next;
    const char *wanted;
    uint64_t version;
};

static void miss(struct parser *parser, const char *wanted)
{
    if (!parser->wanted)
        parser->wanted = wanted;
}

static bool take_word(struct parser *parser, const char *word)
{
    const size_t length = strlen(word);

    if (parser->wanted || strncmp(parser->next, word, length) != 0 || parser->next[length] != ' ')
        return false;
    parser->next += length + 1;
    return true;
}

/* Takes the word that begins a line. */
static bool take_key(struct parser *parser, const char *key)
{
    char *const start = parser->next;

    if (!take_word(parser, key))
        return false;
    start[-1] = '\n';
    return true;
}

static uint64_t take_number(struct parser *parser, const char *key, uint64_t least, uint64_t most)
{
    char *end = NULL;

    errno = 0;
    if (!parser->wanted && isdigit((unsigned char)*parser->next)) {
        const uint64_t number = strtoull(parser->next, &end, 10);

        if (errno == 0 && *end == ' ' && number >= least && number <= most) {
            parser->next = end + 1;
            return number;
        }
    }
    miss(parser, key);
    return least;
}

static double take_real(struct parser *parser, const char *key)
{
    char *end = NULL;
    const double number = strtod(parser->next, &end);

    if (end == parser->next || *end != ' ' || number < 0)
        miss(parser, key);
    else
        parser->next = end + 1;
    return number;
}

static uint64_t read_number_line(struct parser *parser, const char *key, uint64_t least,
                                 uint64_t most)
{
    if (!take_key(parser, key))
        miss(parser, key);
    return take_number(parser, key, least, most);
}

/* Takes the bytes up to `closer`, and undoes their escapes. */
static void take_text(struct parser *parser, const char *key, const char *closer, char *text,
                      size_t size)
{
    char *at = parser->next;

    for (size_t length = 0; *at != '\0' && length < size; length++) {
        if (strncmp(at, closer, strlen(closer)) == 0) {
            text[length] = '\0';
            parser->next = at + strlen(closer);
            return;
        }
        if (*at == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
            text[length] = (char)strtoul((const char[]){at[1], at[2], '\0'}, NULL, 16);
            at += 3;
        } else {
            text[length] = *at++;
        }
    }
    text[0] = '\0';
    miss(parser, key);
}

/* Leaves the name empty where the line is absent. */
static void read_name_line(struct parser *parser, const char *key, char *name, size_t size)
{
    if (take_key(parser, key))
        take_text(parser, key, " ", name, size);
}

static void read_value(struct parser *parser, const struct field *field, void *value)
{
    if (field->type == FIELD_FLAG) {
        *(bool *)value = true;
    } else if (field->type == FIELD_UINT32) {
        *(uint32_t *)value = (uint32_t)take_number(parser, field->key, 0, UINT32_MAX);
    } else if (field->type == FIELD_UINT64) {
        *(uint64_t *)value = take_number(parser, field->key, 0, UINT64_MAX);
    } else if (field->type == FIELD_REAL) {
        *(double *)value = take_real(parser, field->key);
    } else if (*parser->next == '"') {
        parser->next++;
        take_text(parser, field->key, "\" ", value, field->size);
    } else {
        miss(parser, field->key);
    }
}

static void read_fields(struct parser *parser, const struct field *fields, void *structure,
                        bool line_each)
{
    for (const struct field *field = fields; field->key; field++) {
        if ((line_each ? take_key : take_word)(parser, field->key))
            read_value(parser, field, (char *)structure + field->offset);
    }
}

static void read_set_up(struct parser *parser, struct witness *witness)
{
    struct experiment *const experiment = &witness->experiment;
    const bool first_version = parser->version == 1;

    experiment->schedule = SCHEDULE_SIM;
    read_name_line(parser, "workload", experiment->workload, sizeof experiment->workload);
    if (experiment->workload[0] == '\0')
        miss(parser, "workload");
    read_name_line(parser, "build", experiment->build, sizeof experiment->build);
    read_name_line(parser, "object", experiment->path, sizeof experiment->path);
    read_name_line(parser, "descriptors", experiment->descriptors, sizeof experiment->descriptors);
    read_name_line(parser, "nodes", experiment->nodes, sizeof experiment->nodes);
    witness->bits = (uint32_t)read_number_line(parser, "bits", NO_BITS, MAX_BITS);
    if (witness->bits < MIN_BITS && (first_version || witness->bits != NO_BITS))
        miss(parser, "bits");
    experiment->threads = (uint32_t)read_number_line(parser, "threads", 1, MAX_THREADS);
    experiment->size = read_number_line(parser, "size", first_version, MAX_SIZE);
    experiment->k = take_key(parser, "k") ? (uint32_t)take_number(parser, "k", 1, MAX_K) : 0;
    experiment->updates =
        take_key(parser, "updates") ? (int32_t)take_number(parser, "updates", 0, 100) : -1;
    experiment->method =
        first_version ? 1 : (uint32_t)read_number_line(parser, "method", 0, UINT32_MAX);
    if (take_key(parser, "memory")) {
        while (!take_word(parser, memory_model_name(experiment->memory)) && !parser->wanted) {
            if (experiment->memory + 1 == MEMORY_COUNT)
                miss(parser, "memory");
            else
                experiment->memory++;
        }
    }
    read_name_line(parser, "ignore-races", experiment->ignored_races,
                   sizeof experiment->ignored_races);
    witness->seed = read_number_line(parser, "seed", 0, UINT64_MAX);
}

static void read_turn_field(struct parser *parser, const char *key, char letter, uint32_t threads,
                            struct turn *turn)
{
    if (!take_word(parser, key))
        miss(parser, key);
    if (letter == 't')
        turn->thread = (uint32_t)take_number(parser, key, 0, threads - 1);
    else if (letter == 'h')
        turn->holder = (uint32_t)take_number(parser, key, 0, threads - 1);
    else if (letter == 'c')
        turn->count = take_number(parser, key, 0, UINT64_MAX);
    else if (letter == 's')
        turn->steps = take_number(parser, key, 0, UINT64_MAX);
    else
        turn->seed = (uint32_t)take_number(parser, key, 0, UINT32_MAX);
}

static enum shape_call take_call(struct parser *parser)
{
    for (enum shape_call call = CALL_ANY; call < CALL_KINDS; call++) {
        if (take_word(parser, call_names[call]))
            return call;
    }
    miss(parser, "call");
    return CALL_ANY;
}

static bool read_turn(struct parser *parser, uint32_t threads, struct turn *turn)
{
    uint32_t kind = 0;

    while (kind < TURN_KINDS && !take_key(parser, turn_syntax[kind].verb))
        kind++;
    if (kind == TURN_KINDS)
        return false;

    const struct turn_syntax *const syntax = &turn_syntax[kind];

    *turn = (struct turn){.kind = kind};
    for (size_t index = 0; syntax->fields[index]; index++)
        read_turn_field(parser, syntax->keywords[index], syntax->fields[index], threads, turn);
    if (take_word(parser, "call"))
        turn->call = take_call(parser);
    return true;
}

static void read_interleaving(struct parser *parser, uint32_t threads,
                              struct interleaving *interleaving)
{
    uint64_t period_left = 0;

    while (interleaving->length < INTERLEAVING_MAX_TURNS &&
           read_turn(parser, threads, &interleaving->turns[interleaving->length])) {
        const struct turn *const turn = &interleaving->turns[interleaving->length++];

        if (period_left != 0 && turn->kind != TURN_RUN)
            miss(parser, "run");
        if (period_left != 0)
            period_left--;
        if (turn->kind == TURN_REPEAT || turn->kind == TURN_VARY) {
            period_left = turn->steps;
            if (period_left == 0)
                miss(parser, "turns");
        }
    }
    if (period_left != 0)
        miss(parser, "run");
}

static enum outcome read_outcome(struct parser *parser)
{
    if (take_key(parser, "outcome")) {
        for (enum outcome outcome = OUTCOME_OK; outcome < OUTCOME_COUNT; outcome++) {
            if (outcome_is_failure(outcome) && take_word(parser, outcome_name(outcome)))
                return outcome;
        }
    }
    miss(parser, "outcome");
    return OUTCOME_ERROR;
}

static void read_confirmation(struct parser *parser, struct witness *witness)
{
    if (parser->version == 1) {
        for (uint32_t index = 0; index < witness->interleaving.length; index++)
            witness->skip_ahead |= witness->interleaving.turns[index].kind == TURN_SKIP;
        witness->confirmed = !witness->skip_ahead;
        return;
    }
    if (!take_key(parser, "confirmed"))
        miss(parser, "confirmed");
    witness->confirmed = take_word(parser, "yes");
    if (!witness->confirmed && !take_word(parser, "no"))
        miss(parser, "confirmed");
    witness->skip_ahead = take_key(parser, "skip-allowed");
}

static void read_counters(struct parser *parser, struct found_counters *counters)
{
    enum { WIDEST_WORD = 128 };

    while (counters->count < MAX_COUNTERS && take_key(parser, "counter")) {
        struct found_counter *const counter = &counters->items[counters->count++];

        read_fields(parser, counter_fields, counter, false);
        if (counter->word_bits > WIDEST_WORD || counter->bits == 0 ||
            (uint64_t)counter->low_bit + counter->bits > WIDEST_WORD)
            miss(parser, "counter");
    }
}

static void read_trace(struct parser *parser, struct trace *trace)
{
    read_fields(parser, trace_fields, trace, true);
    while (trace->event_count < TRACE_MAX_EVENTS && take_key(parser, "event")) {
        struct trace_event *const event = &trace->events[trace->event_count++];

        while (event->kind < TRACE_KINDS && !take_word(parser, trace_kind_name(event->kind)))
            event->kind++;
        if (event->kind == TRACE_KINDS)
            miss(parser, "event");
        event->thread = take_word(parser, "thread")
                            ? (int32_t)take_number(parser, "thread", 0, MAX_THREADS - 1)
                            : TRACE_NO_THREAD;
        read_fields(parser, event_fields, event, false);
    }
}

struct parse_result parse_words(struct witness *witness, char *words)
{
    char *const start = words + strlen(WITNESS_MAGIC " ");
    struct parser parser = {.next = start};

    memset(witness, 0, offsetof(struct witness, interleaving.turns));
    memset(&witness->trace, 0, sizeof witness->trace);
    parser.version = take_number(&parser, WITNESS_MAGIC, 1, WITNESS_VERSION);
    read_set_up(&parser, witness);
    /* A program starts threads of its own, so their number is not known beforehand. */
    read_interleaving(&parser, parser.version == 1 ? witness->experiment.threads : MAX_THREADS,
                      &witness->interleaving);
    witness->ending.outcome = read_outcome(&parser);
    witness->ending.steps = read_number_line(&parser, "steps", 0, UINT64_MAX);
    witness->ending.digest = read_number_line(&parser, "digest", 0, UINT64_MAX);
    read_confirmation(&parser, witness);
    read_counters(&parser, &witness->counters);
    read_trace(&parser, &witness->trace);

    const size_t length = (size_t)(parser.next - words);

    if (!take_key(&parser, "end") || !isdigit((unsigned char)*parser.next))
        miss(&parser, "end");
    /* What comes straight after the last number, such as a closing mark, is not ours. */
    return (struct parse_result){parser.wanted, length, strtoull(parser.next, NULL, 10)};
}
