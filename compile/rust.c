/*
 * rustc cannot link a program as a shared object, and `fn main` is private to its crate. So a
 * program is compiled from a copy of its root with a C main() added at the end. The copy stands
 * among links to the root's neighbours, where rustc finds its modules, and paths are mapped back so
 * that messages and traces name the user's own files.
 */
#include "compile/rust.h"

#include "compile/inputs.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char c_main[] =
    "\n#[allow(unsafe_code)] #[unsafe(export_name = \"main\")]"
    " extern \"C\" fn reusectl_main() -> i32 {"
    " let code = ::std::process::Termination::report(main());"
    " i32::from(unsafe { ::std::mem::transmute::<::std::process::ExitCode, u8>(code) }) }\n";

/* A root with an `extern "C" fn main` of its own, or one in a comment, is no Rust program. */
static bool defines_main(const char *text)
{
    for (const char *found = text; (found = strstr(found, "fn main")); found++) {
        const char *const after = found + strlen("fn main");
        const char *line = found;

        while (line > text && line[-1] != '\n')
            line--;

        const size_t before = (size_t)(found - line);

        if (starts_with(after + strspn(after, " "), "()") && !memmem(line, before, "//", 2) &&
            !memmem(line, before, "extern \"", strlen("extern \"")))
            return true;
    }
    return false;
}

static bool link_neighbours(const char *original, const char *copy)
{
    const struct path from = path_folder(original);
    const struct path to = path_folder(copy);
    DIR *const folder = mkdir(to.text, 0700) == 0 ? opendir(from.text) : NULL;
    const struct dirent *entry;
    bool ok = folder != NULL;

    while (ok && (entry = readdir(folder))) {
        if (entry->d_name[0] != '.' && strcmp(entry->d_name, path_name(original)) != 0)
            ok = symlink(path_format("%s/%s", from.text, entry->d_name).text,
                         path_format("%s/%s", to.text, entry->d_name).text) == 0;
    }
    if (folder)
        closedir(folder);
    return ok;
}

static bool write_copy(const char *path, const char *text)
{
    FILE *const out = fopen(path, "wxe");

    if (!out)
        return false;

    const bool written = fputs(text, out) >= 0 && fputs(c_main, out) >= 0;

    return fclose(out) == 0 && written;
}

bool crate_prepare(struct crate *crate, const struct recipe *recipe, const char *folder,
                   struct problem *problem)
{
    const char *const original = recipe->crate.text;
    char *const text = file_read(original, NULL);
    bool ok = true;

    if (!text)
        return problem_set(problem, EX_NOINPUT, "cannot read %s: %s", original, strerror(errno));
    *crate = (struct crate){.recipe = recipe, .root = recipe->crate};
    for (size_t index = 0; recipe->name[index]; index++) {
        const unsigned char letter = (unsigned char)recipe->name[index];

        crate->name[index] = (char)(letter < 128 && isalnum(letter) ? tolower(letter) : '_');
    }
    if (defines_main(text)) {
        crate->root = path_format("%s/crate/%s", folder, path_name(original));
        ok = (link_neighbours(original, crate->root.text) && write_copy(crate->root.text, text)) ||
             problem_set(problem, EX_CANTCREAT, "cannot copy %s into %s: %s", original, folder,
                         strerror(errno));
    }
    free(text);
    return ok;
}

static bool is_copied(const struct crate *crate)
{
    return strcmp(crate->root.text, crate->recipe->crate.text) != 0;
}

void crate_describe_job(const struct crate *crate, enum form form, const char *folder,
                        const struct words *link_inputs, struct job *job)
{
    const struct recipe *const recipe = crate->recipe;
    const struct compiler *const rustc = &recipe->compilers[LANGUAGE_RUST];
    const struct words *const flags = &recipe->flags[LANGUAGE_RUST];
    struct words *const command = &job->command;

    /* It lets a stable rustc take -Z options. */
    words_add(&job->variables, "RUSTC_BOOTSTRAP=1");
    words_append(command, &rustc->command);
    compiler_add_defaults(rustc, command);
    if (!words_contain_prefix(flags, "--edition"))
        words_add(command, "--edition=2021");
    words_append(command, flags);
    compiler_add_form(rustc, form, command);
    for (size_t index = 0; index < link_inputs->count; index++)
        words_format(command, "-Clink-arg=%s", link_inputs->items[index]);
    if (recipe->compilers[LANGUAGE_CXX].command.count > 0)
        words_add(command, "-Clink-arg=-lstdc++");
    if (is_copied(crate)) {
        words_format(command, "--remap-path-prefix=%s=%s", path_folder(crate->root.text).text,
                     path_folder(recipe->crate.text).text);
        /* Or #![forbid(unsafe_code)] would refuse our main(). */
        words_add(command, "--cap-lints=warn");
    }
    words_format(command, "--crate-name=%s", crate->name);
    words_split(command, "--crate-type=cdylib --emit=link,dep-info --out-dir");
    words_add(command, folder);
    words_add(command, crate->root.text);
}

struct path crate_object(const struct crate *crate, const char *folder)
{
    return path_format("%s/lib%s.so", folder, crate->name);
}

bool crate_add_inputs(const struct crate *crate, const char *folder, struct words *inputs,
                      struct problem *problem)
{
    const struct path copies = path_folder(crate->root.text);
    const struct path originals = path_folder(crate->recipe->crate.text);
    struct words files = {0};
    const bool ok =
        inputs_add_dependencies(&files, path_format("%s/%s.d", folder, crate->name).text, problem);

    for (size_t index = 0; index < files.count; index++) {
        const char *const file = files.items[index];

        if (is_copied(crate) && starts_with(file, copies.text))
            words_format(inputs, "%s%s", originals.text, file + strlen(copies.text));
        else
            words_add(inputs, file);
    }
    words_free(&files);
    return ok && words_complete(inputs, problem);
}
