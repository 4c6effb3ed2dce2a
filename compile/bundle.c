#include "compile/bundle.h"

#include "compile/object/entry_points.h"
#include "compile/object/sections.h"
#include "compile/object/unseen.h"
#include "engine/load/object_file.h"
#include "record/hash.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool bundle_check(struct bundle *bundle, struct problem *problem)
{
    const char *const path = bundle->forms[FORM_INSTRUMENTED].text;
    struct libraries libraries = {0};
    struct object_file file;

    object_file_read(&file, path);

    const bool ok = (file.elf.elf ||
                     problem_set(problem, EX_DATAERR, "the linker made no 64-bit shared object")) &&
                    entry_points_check(&file.elf, bundle->name, problem) &&
                    libraries_list(&libraries, path, problem) &&
                    libraries_check(&libraries, bundle->name, problem);

    if (ok)
        unseen_find(&bundle->unseen, &file.elf, &libraries);
    bundle->has_atomics = file.imports_atomics;
    libraries_free(&libraries);
    object_file_close(&file);
    return ok && words_complete(&bundle->unseen, problem);
}

/* The text of the build section, from malloc(), or NULL. */
static char *describe_build(const struct bundle *bundle, size_t *size)
{
    char *text = NULL;
    FILE *const out = open_memstream(&text, size);

    if (!out)
        return NULL;
    fprintf(out, "name=%s\nid=%016" PRIx64 "\n", bundle->name, bundle->id);
    for (size_t index = 0; index < bundle->unseen.count; index++)
        fprintf(out, "unseen=%s\n", bundle->unseen.items[index]);
    if (fclose(out) == 0)
        return text;
    free(text);
    return NULL;
}

bool bundle_write(const struct bundle *bundle, FILE *out, struct problem *problem)
{
    struct new_section sections[] = {{.name = BUILD_SECTION}, {.name = PLAIN_SECTION}};
    char *const description = describe_build(bundle, &sections[0].size);
    char *const plain = file_read(bundle->forms[FORM_PLAIN].text, &sections[1].size);
    struct elf_file file;

    sections[0].bytes = description;
    sections[1].bytes = plain;

    const bool ok = elf_file_open(&file, bundle->forms[FORM_INSTRUMENTED].text) && description &&
                    plain && sections_append(&file, sections, 2, out);

    elf_file_close(&file);
    free(description);
    free(plain);
    return ok ||
           problem_set(problem, EX_IOERR, "cannot read what the linker made of %s", bundle->name);
}

static void warn(const struct words *unseen, const char *name, const struct compile_log *log)
{
    for (size_t index = 0; index < unseen->count; index++)
        log->notice("warning: %s %s", name, unseen->items[index]);
}

void compile_warn_of_no_atomics(const char *name, const struct compile_log *log)
{
    log->notice("warning: no atomic operation was seen in %s, so only its plain accesses and its "
                "locks are tested; if it is lock-free, its atomics are in assembly or in code that "
                "was not compiled for reusectl",
                name);
}

void bundle_warn(const struct bundle *bundle, const struct compile_log *log)
{
    warn(&bundle->unseen, bundle->name, log);
    if (!bundle->has_atomics)
        compile_warn_of_no_atomics(bundle->name, log);
}

/* Checks a form that the user brings, and mixes it into the id. */
static bool take_form(struct bundle *bundle, enum form form, const char *path,
                      struct problem *problem)
{
    struct elf_file file;
    size_t size;

    if (!realpath(path, bundle->forms[form].text))
        return problem_set(problem, EX_NOINPUT, "cannot open %s: %s", path, strerror(errno));

    const char *const image = elf_file_open(&file, path) ? elf_rawfile(file.elf, &size) : NULL;
    const char *fault = NULL;

    if (image)
        bundle->id = hash_bytes(bundle->id, image, size);
    if (!image || file.header.e_type != ET_DYN)
        fault = "is no shared object";
    else if (elf_file_section(&file, BUILD_SECTION, &size))
        fault = "holds both forms already";
    else if (form == FORM_INSTRUMENTED && !elf_file_imports(&file, "__tsan_"))
        fault = "has no hooks; compile it with the flags of --print-flags";
    else if (form == FORM_PLAIN && elf_file_imports(&file, "__tsan_"))
        fault = "has hooks, so it cannot be the --plain form";

    const bool ok = fault ? problem_set(problem, EX_DATAERR, "%s %s", path, fault)
                          : entry_points_check(&file, path, problem);

    elf_file_close(&file);
    return ok;
}

bool compile_join(const char *instrumented, const char *plain, FILE *out,
                  const struct compile_log *log, struct problem *problem)
{
    const char *const file = path_name(instrumented);
    const struct path name = path_format("%.*s", (int)strcspn(file, ".\r\n"), file);
    struct bundle bundle = {.name = name.text[0] ? name.text : "workload", .id = HASH_START};
    const bool ok = take_form(&bundle, FORM_INSTRUMENTED, instrumented, problem) &&
                    take_form(&bundle, FORM_PLAIN, plain, problem) &&
                    bundle_check(&bundle, problem) && bundle_write(&bundle, out, problem);

    if (ok)
        bundle_warn(&bundle, log);
    words_free(&bundle.unseen);
    return ok;
}

static void read_warnings(struct words *unseen, const char *text, size_t size)
{
    static const char key[] = "\nunseen=";
    const char *const end = text + size;

    while ((text = memmem(text, (size_t)(end - text), key, strlen(key)))) {
        text += strlen(key);

        const char *const newline = memchr(text, '\n', (size_t)(end - text));

        words_format(unseen, "%.*s", (int)((newline ? newline : end) - text), text);
    }
}

bool compile_warn_of_unseen(const char *object, const char *name, const struct compile_log *log)
{
    struct libraries libraries = {0};
    struct words unseen = {0};
    struct problem ignored;
    struct elf_file file;
    size_t size;

    if (!elf_file_open(&file, object))
        return false;

    const char *const description = elf_file_section(&file, BUILD_SECTION, &size);

    /* An object that another build system linked has no such section, and is examined now. */
    if (description)
        read_warnings(&unseen, description, size);
    else if (elf_file_imports(&file, "__tsan_") && libraries_list(&libraries, object, &ignored))
        unseen_find(&unseen, &file, &libraries);
    warn(&unseen, name, log);

    const bool any = unseen.count > 0;

    libraries_free(&libraries);
    words_free(&unseen);
    elf_file_close(&file);
    return any;
}
