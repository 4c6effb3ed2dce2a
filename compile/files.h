/* Whole files, paths and temporary folders. */
#ifndef COMPILE_FILES_H
#define COMPILE_FILES_H

#include "record/problem.h"
#include "record/trial.h"

#include <stddef.h>

struct path {
    char text[PATH_SIZE];
};

/* A path that would not fit is empty, and so names no file. */
struct path path_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
struct path path_folder(const char *path);
const char *path_name(const char *path);

/* These give memory from malloc() with a zero after its end, or NULL. `size` may be NULL. */
char *descriptor_read(int descriptor, size_t *size);
char *file_read(const char *path, size_t *size);

bool file_is_regular(const char *path);

/* $TMPDIR if it can be written to, or else /tmp. */
const char *temporary_folder(void);

/* Makes a private folder with a new name inside `parent`. */
bool folder_make_unique(struct path *folder, const char *parent, struct problem *problem);
/* Removes a folder and all in it, or a file. It follows no links. */
void folder_remove(const char *path);

#endif
