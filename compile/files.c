#include "compile/files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct path path_format(const char *format, ...)
{
    struct path path;
    va_list values;

    va_start(values, format);
    if (vsnprintf(path.text, sizeof path.text, format, values) >= (int)sizeof path.text)
        path.text[0] = '\0';
    va_end(values);
    return path;
}

struct path path_folder(const char *path)
{
    const char *const slash = strrchr(path, '/');

    if (!slash)
        return path_format(".");
    return path_format("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

const char *path_name(const char *path)
{
    const char *const slash = strrchr(path, '/');

    return slash ? slash + 1 : path;
}

char *descriptor_read(int descriptor, size_t *size)
{
    struct stat status;

    if (fstat(descriptor, &status) != 0)
        return NULL;

    const size_t whole = (size_t)status.st_size;
    char *const bytes = malloc(whole + 1);

    for (size_t done = 0; bytes && done < whole;) {
        const ssize_t length = pread(descriptor, bytes + done, whole - done, (off_t)done);

        if (length <= 0) {
            free(bytes);
            return NULL;
        }
        done += (size_t)length;
    }
    if (bytes)
        bytes[whole] = '\0';
    if (size)
        *size = whole;
    return bytes;
}

char *file_read(const char *path, size_t *size)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

    if (descriptor < 0)
        return NULL;

    char *const bytes = descriptor_read(descriptor, size);

    close(descriptor);
    return bytes;
}

bool file_is_regular(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

const char *temporary_folder(void)
{
    const char *const folder = getenv("TMPDIR");

    return folder && folder[0] == '/' && access(folder, W_OK | X_OK) == 0 ? folder : "/tmp";
}

bool folder_make_unique(struct path *folder, const char *parent, struct problem *problem)
{
    *folder = path_format("%s/reusectl-build-XXXXXX", parent);
    return mkdtemp(folder->text) ||
           problem_set(problem, EX_CANTCREAT, "cannot make a folder in %s to build in: %s", parent,
                       strerror(errno));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    remove(path);
    return 0;
}

void folder_remove(const char *path)
{
    nftw(path, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}
