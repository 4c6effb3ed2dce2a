/*
 * Results wait in a nameless file until they are whole, so that a command that fails or is killed
 * leaves the old file as it was and nothing beside it. They then take the old file's name. A file
 * that cannot be replaced so, such as one that is bind-mounted into a container, is overwritten.
 */
#include "cli/output.h"

#include "cli/args/describe.h"
#include "cli/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct {
    const char *extension;
    enum format format;
} extensions[] = {
    {".txt", FORMAT_TEXT},  {".json", FORMAT_JSON}, {".csv", FORMAT_CSV},   {".svg", FORMAT_SVG},
    {".html", FORMAT_HTML}, {".htm", FORMAT_HTML},  {".xml", FORMAT_JUNIT},
};

static bool choose_format(const struct arguments *arguments, enum format *format,
                          struct problem *problem)
{
    const struct command *const command = command_of(arguments);
    const char *const path = flag_text(arguments, &output_flag);
    const char *const extension = path != NULL ? strrchr(path, '.') : NULL;

    *format = (enum format)(1 << flag_choice(arguments, &format_flag));
    if (extension == NULL || flag_given(arguments, &format_flag))
        return true;
    for (size_t index = 0; index < sizeof extensions / sizeof extensions[0]; index++) {
        if (strcasecmp(extension, extensions[index].extension) != 0)
            continue;
        *format = extensions[index].format;
        if ((command->formats & *format) == 0)
            return problem_set(problem, EX_USAGE,
                               "--output: %s writes no %s files; its --format is %s", command->name,
                               extension,
                               use_accepts(command, &(struct flag_use){.flag = &format_flag}).text);
    }
    return true;
}

/* Follows symbolic links, whether or not the file exists yet. */
static bool resolve(const char *path, char resolved[PATH_SIZE])
{
    char folder[PATH_SIZE];
    const char *const slash = strrchr(path, '/');
    const char *const name = slash != NULL ? slash + 1 : path;

    if (realpath(path, resolved) != NULL)
        return true;
    if (errno != ENOENT || name[0] == '\0')
        return false;
    snprintf(folder, sizeof folder, "%s", path);
    if (realpath(dirname(folder), resolved) == NULL)
        return false;

    const size_t length = strlen(resolved);

    errno = ENAMETOOLONG;
    return length + 1 + strlen(name) < PATH_SIZE &&
           snprintf(resolved + length, PATH_SIZE - length, "/%s", name) > 0;
}

static bool is_file(const char *resolved, const char *path)
{
    char other[PATH_SIZE];

    return path != NULL && resolve(path, other) && strcmp(resolved, other) == 0;
}

static bool is_among(const char *resolved, struct name_list paths)
{
    for (size_t index = 0; index < paths.count; index++) {
        if (is_file(resolved, paths.items[index]))
            return true;
    }
    return false;
}

/* What else the command has in mind for this file; NULL if nothing. */
static const char *other_purpose(const char *resolved, const struct arguments *arguments,
                                 const struct flag *own)
{
    struct problem ignored;

    if (is_file(resolved, database_path(arguments, false, &ignored)))
        return "the database";
    if (is_among(resolved, operands(arguments)) ||
        is_among(resolved, flag_names(arguments, &workload_flag)))
        return "an input";
    for (const struct flag_use *use = command_of(arguments)->flags; use->flag != NULL; use++) {
        if (use->flag != own && use->flag->type == FLAG_FILE &&
            is_file(resolved, flag_text(arguments, use->flag)))
            return "another flag's file";
    }
    return NULL;
}

/* A new file in the folder of `path`. Its name goes in `temporary`. */
static FILE *create_beside(const char *path, char temporary[PATH_SIZE])
{
    snprintf(temporary, PATH_SIZE, "%.*s/.reusectl-XXXXXX", (int)(strrchr(path, '/') - path), path);

    const int descriptor = mkostemp(temporary, O_CLOEXEC);
    FILE *const stream = descriptor >= 0 ? fdopen(descriptor, "w+") : NULL;

    if (descriptor >= 0 && stream == NULL) {
        unlink(temporary);
        close(descriptor);
    }
    return stream;
}

static FILE *open_spool(const char *path)
{
    char temporary[PATH_SIZE];
    const bool exists = access(path, W_OK) == 0;

    if (!exists && errno != ENOENT)
        return NULL;

    FILE *const spool = create_beside(path, temporary);

    if (spool != NULL)
        unlink(temporary);
    if (spool != NULL || !exists)
        return spool;

    /* The folder is closed to us, but the file itself can be overwritten. */
    const int memory = memfd_create("results", MFD_CLOEXEC);
    FILE *const stream = memory >= 0 ? fdopen(memory, "w+") : NULL;

    if (memory >= 0 && stream == NULL)
        close(memory);
    return stream;
}

static bool is_standard_output(const char *path)
{
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

/* A device, a pipe, or an open descriptor, whose file holds what else was written there. */
static bool cannot_be_replaced(const char *path)
{
    struct stat status;

    return strcmp(path, "/dev/stderr") == 0 || fnmatch("/dev/fd/*", path, 0) == 0 ||
           fnmatch("/proc/self/fd/*", path, 0) == 0 ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode));
}

bool output_open_file(struct output *output, const struct arguments *arguments,
                      const struct flag *flag, const char *path, struct problem *problem)
{
    *output = (struct output){.format = FORMAT_TEXT, .unicode = terminal_has_unicode()};
    if (is_standard_output(path)) {
        if ((fcntl(STDOUT_FILENO, F_GETFL) & O_ACCMODE) == O_RDONLY)
            return problem_set(problem, EX_IOERR, "cannot write to standard output: it is closed");
        output->stream = stdout;
        output->colour = terminal_has_colour(STDOUT_FILENO);
        output->columns = terminal_columns(STDOUT_FILENO);
        return true;
    }
    if (cannot_be_replaced(path)) {
        snprintf(output->path, sizeof output->path, "%s", path);
        output->stream = fopen(path, "ae");
    } else if (resolve(path, output->path)) {
        const char *const purpose = other_purpose(output->path, arguments, flag);

        if (purpose != NULL)
            return problem_set(problem, EX_USAGE, "%s would overwrite %s, which is %s",
                               flag_spelling(flag).text, path, purpose);
        output->stream = open_spool(output->path);
        output->spooled = true;
    }
    return output->stream != NULL ||
           problem_set(problem, errno == ENOMEM ? EX_OSERR : EX_CANTCREAT,
                       "%s: cannot create %s: %s", flag_spelling(flag).text, path, strerror(errno));
}

bool output_open(struct output *output, const struct arguments *arguments, struct problem *problem)
{
    const char *const path = flag_text(arguments, &output_flag);
    enum format format;

    *output = (struct output){0};
    if (!choose_format(arguments, &format, problem) ||
        !output_open_file(output, arguments, &output_flag, path != NULL ? path : "-", problem))
        return false;
    output->format = format;
    return true;
}

static mode_t mode_for(const char *path)
{
    struct stat status;

    if (stat(path, &status) == 0)
        return status.st_mode & 0777;

    const mode_t mask = umask(0);

    umask(mask);
    return 0666 & ~mask;
}

static bool copy_stream(FILE *from, FILE *to)
{
    char block[1 << 16];
    size_t size;

    rewind(from);
    while ((size = fread(block, 1, sizeof block, from)) > 0) {
        if (fwrite(block, 1, size, to) != size)
            return false;
    }
    return !ferror(from) && fflush(to) == 0;
}

/* These three return an errno, or 0. The first closes `to`. */
static int copy_and_close(FILE *from, FILE *to)
{
    const int error = copy_stream(from, to) ? 0 : errno;

    return fclose(to) != 0 && error == 0 ? errno : error;
}

static int replace_file(FILE *spool, const char *path)
{
    char temporary[PATH_SIZE];
    FILE *const copy = create_beside(path, temporary);

    if (copy == NULL)
        return errno;
    /* Some file systems have no modes; the results matter more. */
    fchmod(fileno(copy), mode_for(path));

    int error = copy_and_close(spool, copy);

    if (error == 0 && rename(temporary, path) != 0)
        error = errno;
    if (error != 0)
        unlink(temporary);
    return error;
}

static int put_in_place(FILE *spool, const char *path)
{
    const int error = replace_file(spool, path);

    if (error != EBUSY && error != EXDEV && error != EACCES && error != EPERM && error != EROFS)
        return error;

    FILE *const file = fopen(path, "we");

    return file != NULL ? copy_and_close(spool, file) : errno;
}

bool output_close(struct output *output, struct problem *problem)
{
    int error = 0;

    if (fflush(output->stream) != 0)
        error = errno;
    else if (ferror(output->stream))
        error = EIO;
    else if (output->spooled)
        error = put_in_place(output->stream, output->path);
    /* The error is reported here, so main() need not report it again. */
    clearerr(output->stream);
    output_discard(output);
    return error == 0 ||
           problem_set(problem, EX_IOERR, "cannot write to %s: %s",
                       output->path[0] != '\0' ? output->path : "standard output", strerror(error));
}

void output_discard(struct output *output)
{
    if (output->stream != NULL && output->stream != stdout)
        fclose(output->stream);
    output->stream = NULL;
}

struct page output_page(const struct output *output)
{
    return (struct page){
        .out = output->stream,
        .html = output->format == FORMAT_HTML,
        .colour = output->colour,
        .unicode = output->unicode,
        .columns = output->columns,
    };
}
