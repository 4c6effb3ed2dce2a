#include "hunt/witness/format.h"
#include "hunt/witness/witness.h"
#include "record/hash.h"

#include <inttypes.h>
#include <stdlib.h>

/* One word of printable ASCII, so that no mailer or editor has a reason to touch it. */
static void write_text(FILE *out, const char *key, const char *text)
{
    if (text[0] == '\0')
        return;
    fprintf(out, "%s ", key);
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++)
        fprintf(out, *byte > ' ' && *byte <= '~' && *byte != '%' ? "%c" : "%%%02x", *byte);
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
    fputc('\n', out);
}

static void write_body(FILE *out, const struct witness *witness)
{
    const struct experiment *const experiment = &witness->experiment;

    fprintf(out, WITNESS_MAGIC " %d\n", WITNESS_VERSION);
    write_text(out, "workload", experiment->workload);
    write_text(out, "build", experiment->build);
    write_text(out, "object", experiment->path);
    write_text(out, "descriptors", experiment->descriptors);
    write_text(out, "nodes", experiment->nodes);
    fprintf(out, "bits %" PRIu32 "\nthreads %" PRIu32 "\nsize %" PRIu64 "\n", witness->bits,
            experiment->threads, experiment->size);
    if (experiment->k != 0)
        fprintf(out, "k %" PRIu32 "\n", experiment->k);
    if (experiment->updates >= 0)
        fprintf(out, "updates %" PRId32 "\n", experiment->updates);
    fprintf(out, "seed %" PRIu64 "\n", witness->seed);
    for (uint32_t index = 0; index < witness->interleaving.length; index++)
        write_turn(out, &witness->interleaving.turns[index]);
    fprintf(out, "outcome %s\nsteps %" PRIu64 "\ndigest %" PRIu64 "\n",
            outcome_name(witness->ending.outcome), witness->ending.steps, witness->ending.digest);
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
