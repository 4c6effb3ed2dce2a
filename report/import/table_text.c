#include "report/import/table_text.h"

#include "record/encoding.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_BYTES = 4096, MOST_BYTES = COUNTS_MAX_MIB << 20 };

struct buffer {
    unsigned char *bytes;
    size_t size;
};

/* The caller frees the bytes, whatever this returns. */
static bool read_all(FILE *in, const char *name, struct buffer *file, struct problem *problem)
{
    for (size_t room = FIRST_BYTES; !feof(in); room *= 2) {
        unsigned char *const grown = realloc(file->bytes, room + 1);

        if (!grown)
            return problem_set(problem, EX_OSERR, "out of memory");
        file->bytes = grown;
        file->size += fread(grown + file->size, 1, room + 1 - file->size, in);
        if (ferror(in))
            return problem_set(problem, errno == EISDIR ? EX_NOINPUT : EX_IOERR,
                               "cannot read %.700s: %s", name, strerror(errno));
        if (file->size > MOST_BYTES)
            return problem_set(problem, EX_DATAERR,
                               "%.700s is larger than %d MiB, the limit for counts", name,
                               COUNTS_MAX_MIB);
    }
    return true;
}

static bool starts_with(struct buffer file, const char *magic)
{
    return file.size >= strlen(magic) && memcmp(file.bytes, magic, strlen(magic)) == 0;
}

/* Returns why the file is not text, or NULL. */
static const char *decode(struct buffer file, char *text)
{
    if (starts_with(file, "PK\3\4") || starts_with(file, "\xd0\xcf\x11\xe0"))
        return "it is a workbook or an archive; save the sheet as CSV";
    if (starts_with(file, "\x1f\x8b"))
        return "it is compressed; pipe it through zcat to --counts -";
    if (starts_with(file, "SQLite format 3"))
        return "it is a database; name it with --db";
    return decode_text(file.bytes, file.size, text);
}

static char *text_of(struct buffer file, const char *name, struct problem *problem)
{
    char *const text = malloc(decoded_size(file.size));

    if (!text) {
        problem_set(problem, EX_OSERR, "out of memory");
        return NULL;
    }

    const char *const fault = decode(file, text);

    if (!fault)
        return text;
    problem_set(problem, EX_DATAERR, "%.700s is not a text table: %s", name, fault);
    free(text);
    return NULL;
}

char *table_text_read(FILE *in, const char *name, struct problem *problem)
{
    struct buffer file = {0};
    char *const text = read_all(in, name, &file, problem) ? text_of(file, name, problem) : NULL;

    free(file.bytes);
    return text;
}
