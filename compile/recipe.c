#include "compile/recipe.h"

#include "record/hash.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The options of gcc and clang whose value may be the next word. */
static const char *const options_with_values[] = {
    "-D",       "-I",       "-L",      "-U",       "-Xassembler", "-Xclang",
    "-Xlinker", "-imacros", "-iquote", "-isystem", "-idirafter",  "-Xpreprocessor",
    "-include", "-l",       "-mllvm",  "-target",  "-u",          "--param",
    "-x",       "-z",       NULL,
};
static const char *const linker_options[] = {
    "-l", "-L", "-Wl,", "-Xlinker", "-z", "-static-lib", "-shared", "-rdynamic", "-fuse-ld=", NULL};
static const char *const compiler_options[] = {"-D", "-I",     "-M",    "-U", "-W", "-X",
                                               "-i", "-mllvm", "-std=", "-x", NULL};
/* The first two are also rustc's. */
static const char *const path_options[] = {
    "-L", "--extern", "-I", "-iquote", "-isystem", "-include", "-imacros", "-idirafter", NULL};
static const char *const search_variables[] = {"CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH",
                                               "LIBRARY_PATH", NULL};

static bool is_one_of(const char *word, const char *const *options)
{
    while (*options && strcmp(word, *options) != 0)
        options++;
    return *options != NULL;
}

static bool starts_with_one_of(const char *word, const char *const *options)
{
    while (*options && !starts_with(word, *options))
        options++;
    return *options != NULL;
}

static bool is_shared_library(const char *path)
{
    return ends_with(path, ".so") || strstr(path_name(path), ".so.");
}

static bool is_prebuilt(const char *path)
{
    return ends_with(path, ".o") || ends_with(path, ".a") || is_shared_library(path);
}

/* Only the folder's links are resolved, since the name of the file itself tells its language. */
static bool make_absolute(struct path *absolute, const char *path, struct problem *problem)
{
    struct path folder;

    if (access(path, R_OK) != 0 || !realpath(path_folder(path).text, folder.text))
        return problem_set(problem, EX_NOINPUT, "cannot open %s: %s", path, strerror(errno));
    *absolute = path_format("%s/%s", strcmp(folder.text, "/") ? folder.text : "", path_name(path));
    return file_is_regular(absolute->text) ||
           problem_set(problem, EX_NOINPUT, "cannot open %s: it is not a regular file", path);
}

static bool add_file(struct recipe *recipe, const char *path, struct problem *problem)
{
    enum language language;
    const bool is_source = language_of(path, &language);
    struct path absolute;

    if (!make_absolute(&absolute, path, problem))
        return false;
    if (!is_source && !is_prebuilt(path))
        return problem_set(problem, EX_USAGE,
                           "%s is no source (.c, .cc, .cpp, .cxx, .rs), object (.o) or library "
                           "(.a, .so); compiler flags go after --",
                           path);
    if (!is_source) {
        words_add(&recipe->prebuilt, absolute.text);
        words_add(&recipe->named_files, absolute.text);
        if (is_shared_library(path))
            words_add(&recipe->library_folders, path_folder(absolute.text).text);
    } else if (language != LANGUAGE_RUST) {
        if (!words_contain(&recipe->sources, absolute.text))
            words_add(&recipe->sources, absolute.text);
    } else if (recipe->crate.text[0]) {
        return problem_set(problem, EX_USAGE,
                           "name only the root of a Rust crate: rustc finds its modules itself, "
                           "and %s is a second Rust file",
                           path);
    } else {
        recipe->crate = absolute;
    }
    return true;
}

static void add_option(struct words *words, const char *option, const char *value)
{
    words_add(words, option);
    if (value)
        words_add(words, value);
}

/* Gives an option to the compilers in `languages`, a mask, or to the linker, or to both. */
static void route_option(struct recipe *recipe, const char *option, const char *value,
                         uint32_t languages)
{
    if (starts_with_one_of(option, linker_options)) {
        add_option(&recipe->link_flags, option, value);
        return;
    }
    if (starts_with(option, "-std="))
        languages &= 1U << (strstr(option, "++") ? LANGUAGE_CXX : LANGUAGE_C);
    for (enum language language = 0; language < LANGUAGES; language++) {
        if (languages & 1U << language)
            add_option(&recipe->flags[language], option, value);
    }
    /* Many options bear on linking too, such as -fopenmp, -stdlib= and --sysroot. */
    if (!starts_with_one_of(option, compiler_options))
        add_option(&recipe->link_flags, option, value);
}

static bool route_flags(struct recipe *recipe, const struct words *flags, uint32_t languages,
                        struct problem *problem)
{
    for (size_t index = 0; index < flags->count; index++) {
        const char *const word = flags->items[index];
        const bool has_value = is_one_of(word, options_with_values);

        if (has_value && index + 1 == flags->count)
            return problem_set(problem, EX_USAGE, "the compiler flag %s needs a value", word);
        if (is_one_of(word, (const char *const[]){"-o", "-c", "-S", "-E", NULL}))
            return problem_set(problem, EX_USAGE,
                               "leave out the compiler flag %s: reusectl chooses what the compiler "
                               "writes, and --output names the result",
                               word);
        if (word[0] == '-' || word[0] == '@')
            route_option(recipe, word, has_value ? flags->items[++index] : NULL, languages);
        else if (!add_file(recipe, word, problem))
            return false;
    }
    return words_complete(flags, problem);
}

static bool route_variable(struct recipe *recipe, const char *name, uint32_t languages,
                           struct problem *problem)
{
    struct words flags = {0};

    words_split(&flags, getenv(name));

    const bool ok = route_flags(recipe, &flags, languages, problem);

    words_free(&flags);
    return ok;
}

/* The request's flags are rustc's if there is a crate, and otherwise those of C and C++. */
static bool add_flags(struct recipe *recipe, const struct compile_request *request,
                      struct problem *problem)
{
    const uint32_t c = 1U << LANGUAGE_C;
    const uint32_t cxx = 1U << LANGUAGE_CXX;
    struct words given = {0};
    bool ok = route_variable(recipe, "LDFLAGS", 0, problem) &&
              route_variable(recipe, "LDLIBS", 0, problem);

    if (recipe->sources.count > 0)
        ok = ok && route_variable(recipe, "CPPFLAGS", c | cxx, problem) &&
             route_variable(recipe, "CFLAGS", c, problem) &&
             route_variable(recipe, "CXXFLAGS", cxx, problem);
    for (size_t index = 0; index < request->flag_count; index++)
        words_add(&given, request->flags[index]);
    if (recipe->crate.text[0]) {
        words_split(&recipe->flags[LANGUAGE_RUST], getenv("RUSTFLAGS"));
        words_append(&recipe->flags[LANGUAGE_RUST], &given);
    } else {
        ok = ok && route_flags(recipe, &given, c | cxx, problem);
    }
    words_free(&given);
    return ok;
}

/* The value of the index-th flag if it is `option`, whether joined to it or apart; else "". */
static const char *value_of(const struct words *flags, size_t index, const char *option)
{
    const char *const word = flags->items[index];

    if (!starts_with(word, option))
        return "";
    if (word[strlen(option)])
        return word + strlen(option);
    return index + 1 < flags->count ? flags->items[index + 1] : "";
}

static void note_if_file(struct recipe *recipe, const char *path)
{
    struct path absolute;

    if (file_is_regular(path) && realpath(path, absolute.text))
        words_add(&recipe->named_files, absolute.text);
}

/* Notes the folders of -L, and the libraries in them that -l names. */
static void note_libraries(struct recipe *recipe, const struct words *flags)
{
    struct words *const folders = &recipe->library_folders;

    for (size_t index = 0; index < flags->count; index++) {
        const char *const folder = value_of(flags, index, "-L");
        struct path absolute;

        if (folder[0] && realpath(folder, absolute.text) && !words_contain(folders, absolute.text))
            words_add(folders, absolute.text);
    }
    for (size_t index = 0; index < flags->count; index++) {
        const char *const name = value_of(flags, index, "-l");

        for (size_t each = 0; name[0] && each < folders->count; each++) {
            note_if_file(recipe, path_format("%s/lib%s.a", folders->items[each], name).text);
            note_if_file(recipe, path_format("%s/lib%s.so", folders->items[each], name).text);
        }
    }
}

/* Notes the files in flags such as @FILE and --extern NAME=FILE, which no compiler lists. */
static void note_arguments(struct recipe *recipe, const struct words *flags)
{
    for (size_t index = 0; index < flags->count; index++) {
        const char *const word = flags->items[index];
        const char *const mark = word[0] == '@' ? word : strrchr(word, '=');

        if (mark && !starts_with(word, "-D"))
            note_if_file(recipe, mark + 1);
    }
}

static bool find_tools(struct recipe *recipe, struct problem *problem)
{
    bool needed[LANGUAGES] = {[LANGUAGE_RUST] = recipe->crate.text[0] != '\0'};
    enum language language;

    for (size_t index = 0; index < recipe->sources.count; index++) {
        if (language_of(recipe->sources.items[index], &language))
            needed[language] = true;
    }
    for (language = 0; language < LANGUAGES; language++) {
        if (!needed[language])
            words_free(&recipe->flags[language]);
        else if (!compiler_find(&recipe->compilers[language], language, problem))
            return false;
        note_arguments(recipe, &recipe->flags[language]);
    }
    return recipe->sources.count == 0 || headers_find(&recipe->headers, problem);
}

static bool choose_name(struct recipe *recipe, const struct compile_request *request,
                        struct problem *problem)
{
    for (size_t index = 0; index < request->file_count; index++) {
        const char *const name = path_name(request->files[index]);

        if (!compile_is_source(name))
            continue;

        const int length = (int)(strrchr(name, '.') - name);

        snprintf(recipe->name, sizeof recipe->name, "%.*s", length > 0 ? length : NAME_SIZE, name);
        /* It must fit on a line of the build section. */
        for (char *next = recipe->name; (next = strpbrk(next, "\r\n"));)
            *next = ' ';
        return true;
    }
    return problem_set(problem, EX_USAGE,
                       "there is no source among the files, and code that is already compiled "
                       "cannot be instrumented; for another build system, see --print-flags");
}

bool recipe_make(struct recipe *recipe, const struct compile_request *request,
                 struct problem *problem)
{
    *recipe = (struct recipe){0};
    for (size_t index = 0; index < request->file_count; index++) {
        if (!add_file(recipe, request->files[index], problem))
            return false;
    }
    if (!choose_name(recipe, request, problem) || !add_flags(recipe, request, problem) ||
        !find_tools(recipe, problem))
        return false;
    note_libraries(recipe, &recipe->link_flags);
    note_libraries(recipe, &recipe->flags[LANGUAGE_RUST]);
    return words_complete(&recipe->sources, problem);
}

void recipe_free(struct recipe *recipe)
{
    words_free(&recipe->sources);
    words_free(&recipe->prebuilt);
    words_free(&recipe->link_flags);
    words_free(&recipe->library_folders);
    words_free(&recipe->named_files);
    for (enum language language = 0; language < LANGUAGES; language++) {
        words_free(&recipe->flags[language]);
        words_free(&recipe->compilers[language].command);
    }
}

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return hash_bytes(hash, text, strlen(text) + 1);
}

static uint64_t hash_without_paths(uint64_t hash, const struct words *flags, size_t first)
{
    for (size_t index = first; index < flags->count; index++) {
        if (is_one_of(flags->items[index], path_options))
            index++;
        else if (!starts_with_one_of(flags->items[index], path_options))
            hash = hash_text(hash, flags->items[index]);
    }
    return hash_byte(hash, 0);
}

uint64_t recipe_hash(const struct recipe *recipe)
{
    uint64_t hash = hash_without_paths(HASH_START, &recipe->link_flags, 0);

    for (enum language language = 0; language < LANGUAGES; language++) {
        hash = hash_number(hash, recipe->compilers[language].identity);
        hash = hash_without_paths(hash, &recipe->compilers[language].command, 1);
        hash = hash_without_paths(hash, &recipe->flags[language], 0);
    }
    return hash;
}

uint64_t recipe_key(const struct recipe *recipe)
{
    uint64_t key = hash_text(recipe_hash(recipe), PACKAGE_VERSION);
    bool may_be_relative = recipe->link_flags.count > 0;
    struct path here;

    key = hash_text(hash_text(key, recipe->crate.text), recipe->headers.text);
    key = words_hash(words_hash(key, &recipe->sources), &recipe->named_files);
    key = words_hash(key, &recipe->link_flags);
    for (enum language language = 0; language < LANGUAGES; language++) {
        const struct compiler *const compiler = &recipe->compilers[language];
        struct words ours = {0};

        if (compiler->command.count == 0)
            continue;
        compiler_add_defaults(compiler, &ours);
        for (enum form form = 0; form < FORMS; form++)
            compiler_add_form(compiler, form, &ours);
        key = words_hash(words_hash(key, &ours), &recipe->flags[language]);
        key = words_hash(key, &compiler->command);
        may_be_relative |= recipe->flags[language].count > 0 || compiler->command.count > 1;
        words_free(&ours);
    }
    for (const char *const *name = search_variables; *name; name++) {
        const char *const value = getenv(*name);

        key = hash_text(key, value ? value : "");
        may_be_relative |= value != NULL;
    }
    return may_be_relative && getcwd(here.text, sizeof here.text) ? hash_text(key, here.text) : key;
}
