#include "compile/inputs.h"

#include "compile/files.h"
#include "record/hash.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Copies the name at `text` without make's escapes, and returns where it ends. */
static const char *read_name(const char *text, struct path *name)
{
    size_t length = 0;

    for (; *text && *text != ' ' && *text != '\n' && !starts_with(text, "\\\n"); text++) {
        if (starts_with(text, "\\ ") || starts_with(text, "\\#") || starts_with(text, "$$"))
            text++;
        if (length + 1 < sizeof name->text)
            name->text[length++] = *text;
    }
    name->text[length] = '\0';
    return text;
}

static void add_input(struct words *inputs, const char *name)
{
    struct path here;

    /* Links are kept, so that a link that is pointed elsewhere counts as a change. */
    if (name[0] != '/' && realpath(".", here.text))
        words_format(inputs, "%s/%s", here.text, name);
    else
        words_add(inputs, name);
}

bool inputs_add_dependencies(struct words *inputs, const char *makefile, struct problem *problem)
{
    char *const text = file_read(makefile, NULL);
    const char *next = text ? strstr(text, ": ") : NULL;

    if (!next) {
        free(text);
        return problem_set(problem, EX_OSERR, "the compiler did not list the files that it read");
    }
    for (next++; *next && *next != '\n';) {
        struct path name;

        if (*next == ' ') {
            next++;
        } else if (starts_with(next, "\\\n")) {
            next += 2;
        } else {
            next = read_name(next, &name);
            add_input(inputs, name.text);
        }
    }
    free(text);
    return words_complete(inputs, problem);
}

uint64_t inputs_hash(uint64_t hash, const struct words *inputs)
{
    for (size_t index = 0; index < inputs->count; index++) {
        size_t size;
        char *const bytes = file_read(inputs->items[index], &size);

        hash = bytes ? hash_number(hash_bytes(hash, bytes, size), size)
                     : hash_number(hash, UINT64_MAX);
        free(bytes);
    }
    return hash;
}

bool inputs_changed_since(const struct words *inputs, struct timespec moment)
{
    for (size_t index = 0; index < inputs->count; index++) {
        struct stat status;

        if (stat(inputs->items[index], &status) != 0 || status.st_ctim.tv_sec > moment.tv_sec ||
            (status.st_ctim.tv_sec == moment.tv_sec && status.st_ctim.tv_nsec > moment.tv_nsec))
            return true;
    }
    return false;
}
