#include "hunt/witness/format.h"
#include "hunt/witness/witness.h"
#include "record/hash.h"

#include <inttypes.h>
#include <stdlib.h>

/* All is printable ASCII, so that no mailer or editor has a reason to touch it. */
static void write_byte(FILE *out, char byte, bool escaped)
{
    const bool plain = !escaped && byte >= ' ' && byte <= '~' && byte != '%';

    fprintf(out, plain ? "%c" : "%%%02x", (unsigned char)byte);
}

static void write_name(FILE *out, const char *key, const char *name)
{
    if (name[0] == '\0')
        return;
    fprintf(out, "%s ", key);
    for (; *name; name++)
        write_byte(out, *name, *name == ' ');
    fputc('\n', out);
}

/* The reader takes a run of spaces for one, and a '>' that begins a line for a mail's. */
static void write_quoted(FILE *out, const char *text)
{
    fputs(" \"", out);
    for (const char *at = text; *at; at++)
        write_byte(out, *at, *at == '"' || (at > text && at[-1] == ' ' && strchr(" >", *at)));
    fputc('"', out);
}

static bool is_empty(const struct field *field, const char *value)
{
    const size_t size = field->type == FIELD_TEXT ? 1 : field->size;

    for (size_t at = 0; at < size; at++) {
        if (value[at] != 0)
            return false;
    }
    return true;
}

static void write_fields(FILE *out, const struct field *fields, const void *structure,
                         bool line_each)
{
    for (const struct field *field = fields; field->key; field++) {
        const void *const value = (const char *)structure + field->offset;

        if (is_empty(field, value))
            continue;
        fprintf(out, "%s%s", line_each ? "" : " ", field->key);
        if (field->type == FIELD_TEXT)
            write_quoted(out, value);
        else if (field->type == FIELD_UINT32)
            fprintf(out, " %" PRIu32, *(const uint32_t *)value);
        else if (field->type == FIELD_UINT64)
            fprintf(out, " %" PRIu64, *(const uint64_t *)value);
        else if (field->type == FIELD_REAL)
            fprintf(out, " %.17g", *(const double *)value);
        if (line_each)
            fputc('\n', out);
    }
    if (!line_each)
        fputc('\n', out);
}

static uint64_t field_of(const struct turn *turn, char letter)
{
    switch (letter) {
    case 't':
        return turn->thread;
    case 'h':
        return turn->holder;
    case 'c':
        return turn->count;
    case 's':
        return turn->steps;
    default:
        return turn->seed;
    }
}

static void write_turn(FILE *out, const struct turn *turn)
{
    const struct turn_syntax *const syntax = &turn_syntax[turn->kind];

    fputs(syntax->verb, out);
    for (size_t index = 0; syntax->fields[index]; index++)
        fprintf(out, " %s %" PRIu64, syntax->keywords[index],
                field_of(turn, syntax->fields[index]));
    if (turn->call != CALL_ANY && turn->call < CALL_KINDS)
        fprintf(out, " call %s", call_names[turn->call]);
    fputc('\n', out);
}

static void write_set_up(FILE *out, const struct witness *witness)
{
    const struct experiment *const experiment = &witness->experiment;

    write_name(out, "workload", experiment->workload);
    write_name(out, "build", experiment->build);
    write_name(out, "object", experiment->path);
    write_name(out, "descriptors", experiment->descriptors);
    write_name(out, "nodes", experiment->nodes);
    fprintf(out, "bits %" PRIu32 "\nthreads %" PRIu32 "\nsize %" PRIu64 "\n", witness->bits,
            experiment->threads, experiment->size);
    if (experiment->k != 0)
        fprintf(out, "k %" PRIu32 "\n", experiment->k);
    if (experiment->updates >= 0)
        fprintf(out, "updates %" PRId32 "\n", experiment->updates);
    fprintf(out, "method %" PRIu32 "\n", experiment->method);
    if (experiment->memory != MEMORY_SC)
        write_name(out, "memory", memory_model_name(experiment->memory));
    write_name(out, "ignore-races", experiment->ignored_races);
    fprintf(out, "seed %" PRIu64 "\n", witness->seed);
}

static void write_trace(FILE *out, const struct trace *trace)
{
    write_fields(out, trace_fields, trace, true);
    for (const struct trace_event *event = trace->events;
         event < trace->events + trace->event_count; event++) {
        fprintf(out, "event %s", trace_kind_name(event->kind));
        if (event->thread != TRACE_NO_THREAD)
            fprintf(out, " thread %" PRId32, event->thread);
        write_fields(out, event_fields, event, false);
    }
}

static void write_body(FILE *out, const struct witness *witness)
{
    fprintf(out, WITNESS_MAGIC " %d\n", WITNESS_VERSION);
    write_set_up(out, witness);
    for (uint32_t index = 0; index < witness->interleaving.length; index++)
        write_turn(out, &witness->interleaving.turns[index]);
    fprintf(out, "outcome %s\nsteps %" PRIu64 "\ndigest %" PRIu64 "\nconfirmed %s\n",
            outcome_name(witness->ending.outcome), witness->ending.steps, witness->ending.digest,
            witness->confirmed ? "yes" : "no");
    if (witness->skip_ahead)
        fputs("skip-allowed\n", out);
    for (uint32_t index = 0; index < witness->counters.count; index++) {
        fputs("counter", out);
        write_fields(out, counter_fields, &witness->counters.items[index], false);
    }
    if (witness->trace.event_count != 0)
        write_trace(out, &witness->trace);
}

bool witness_write(FILE *out, const struct witness *witness)
{
    char *body = NULL;
    size_t size = 0;
    FILE *const memory = open_memstream(&body, &size);

    if (!memory)
        return false;
    write_body(memory, witness);

    const bool intact = !ferror(memory);
    const bool whole = fclose(memory) == 0 && intact;

    if (whole)
        fprintf(out, "%send %" PRIu64 "\n", body, hash_bytes(HASH_START, body, size));
    free(body);
    return whole;
}
