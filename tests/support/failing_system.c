/*
 * For LD_PRELOAD: a system that fails the process in the way that $FAIL names. Its children are
 * spared.
 *
 *     write, allocation   call number $FAIL_AT fails, and with $FAIL_FROM_THEN_ON all later ones
 *     own allocation      likewise, but SQLite's many allocations are not counted
 *     lock                the file system has no locks
 *     cpus                the kernel knows of 2,048 CPUs, and allows those from 1,500 to 1,502
 *
 * At exit, the number of such calls is written to the file $FAIL_COUNT.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <sched.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { KNOWN_CPUS = 2048, FIRST_CPU = 1500, ALLOWED_CPUS = 3 };

static const char *way = "";
static pid_t victim;
static long failing_call;
static bool from_then_on;
static long calls;
static uintptr_t sqlite_start;
static uintptr_t sqlite_size;

/* The function that ours stands in front of. */
#define REAL(name)                                     \
    (__extension__({                                   \
        static __typeof__(name) *real;                 \
        if (!real)                                     \
            *(void **)&real = dlsym(RTLD_NEXT, #name); \
        real;                                          \
    }))

static int find_sqlite(struct dl_phdr_info *library, size_t size, void *unused)
{
    (void)size, (void)unused;
    for (int index = 0; strstr(library->dlpi_name, "libsqlite3") && index < library->dlpi_phnum;
         index++) {
        const Elf64_Phdr *const segment = &library->dlpi_phdr[index];

        if (segment->p_type == PT_LOAD && (segment->p_flags & PF_X) != 0) {
            sqlite_start = library->dlpi_addr + segment->p_vaddr;
            sqlite_size = segment->p_memsz;
        }
    }
    return 0;
}

static __attribute__((constructor)) void begin(void)
{
    const char *const named = getenv("FAIL");
    const char *const at = getenv("FAIL_AT");

    failing_call = at ? strtol(at, NULL, 10) : 0;
    from_then_on = getenv("FAIL_FROM_THEN_ON") != NULL;
    victim = getpid();
    dl_iterate_phdr(find_sqlite, NULL);
    way = named ? named : "";
}

static __attribute__((destructor)) void end(void)
{
    const char *const path = getenv("FAIL_COUNT");
    const long count = calls;
    FILE *const file = path && getpid() == victim ? fopen(path, "we") : NULL;

    if (file) {
        fprintf(file, "%ld\n", count);
        fclose(file);
    }
}

static bool is_way(const char *name)
{
    return strcmp(way, name) == 0 && getpid() == victim;
}

static bool fails(const char *name, int error)
{
    if (!is_way(name))
        return false;
    calls++;
    if (failing_call == 0 || calls < failing_call || (calls > failing_call && !from_then_on))
        return false;
    errno = error;
    return true;
}

static bool allocation_fails(const void *caller)
{
    return fails("allocation", ENOMEM) ||
           ((uintptr_t)caller - sqlite_start >= sqlite_size && fails("own allocation", ENOMEM));
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved. */
void *malloc(size_t size)
{
    return allocation_fails(__builtin_return_address(0)) ? NULL : REAL(malloc)(size);
}

/* Older versions of dlsym() call it, and can do without. */
void *calloc(size_t count, size_t size)
{
    static void *(*real)(size_t, size_t);
    static bool looking;

    if (!real && !looking) {
        looking = true;
        real = REAL(calloc);
    }
    return !real || allocation_fails(__builtin_return_address(0)) ? NULL : real(count, size);
}

void *realloc(void *block, size_t size)
{
    return allocation_fails(__builtin_return_address(0)) ? NULL : REAL(realloc)(block, size);
}

ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset)
{
    return fails("write", ENOSPC) ? -1 : REAL(pwrite64)(file, bytes, size, offset);
}

int ftruncate64(int file, off64_t size)
{
    return fails("write", EIO) ? -1 : REAL(ftruncate64)(file, size);
}

int unlink(const char *path)
{
    return strstr(path, "-journal") && fails("write", EIO) ? -1 : REAL(unlink)(path);
}

/* No power is cut here, so a real flush would only take time. */
int fsync(int file)
{
    (void)file;
    return fails("write", EIO) ? -1 : 0;
}

int fdatasync(int file)
{
    return fsync(file);
}

int fcntl64(int file, int command, ...)
{
    va_list values;

    va_start(values, command);

    void *const argument = va_arg(values, void *);

    va_end(values);
    if (is_way("lock") && (command == F_SETLK || command == F_OFD_SETLK)) {
        errno = ENOLCK;
        return -1;
    }
    return REAL(fcntl64)(file, command, argument);
}

int sched_getaffinity(pid_t process, size_t size, cpu_set_t *mask)
{
    if (strcmp(way, "cpus") != 0)
        return REAL(sched_getaffinity)(process, size, mask);
    if (size * 8 < KNOWN_CPUS) {
        errno = EINVAL;
        return -1;
    }
    CPU_ZERO_S(size, mask);
    for (size_t cpu = FIRST_CPU; cpu < FIRST_CPU + ALLOWED_CPUS; cpu++)
        CPU_SET_S(cpu, size, mask);
    return 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
