/* malloc() and its family, C++'s new and delete, and anonymous mappings. */
#include "engine/child/heap.h"
#include "engine/instrument/libc/libc.h"
#include "engine/system.h"

#include <errno.h>
#include <malloc.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static size_t page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

static void *allocate(size_t size)
{
    return heap_allocate(size, ARENA_GRANULE, CALLER);
}

/* Fresh memory is zero already, and a large table should not be touched before it is used. */
static void *allocate_zeroed(size_t size, size_t alignment, const void *code)
{
    const size_t used = arena.used;
    void *const block = heap_allocate(size, alignment, code);

    return arena.used == used ? memset(block, 0, size) : block;
}

static void *allocate_array(size_t count, size_t size)
{
    if (__builtin_mul_overflow(count, size, &size)) {
        errno = ENOMEM;
        return NULL;
    }
    return allocate_zeroed(size, ARENA_GRANULE, CALLER);
}

static bool is_alignment(size_t alignment)
{
    return alignment != 0 && (alignment & (alignment - 1)) == 0;
}

static void *allocate_aligned(size_t alignment, size_t size)
{
    if (!is_alignment(alignment)) {
        errno = EINVAL;
        return NULL;
    }
    return heap_allocate(size, alignment, CALLER);
}

static int allocate_aligned_into(void **block, size_t alignment, size_t size)
{
    if (!is_alignment(alignment) || alignment < sizeof(void *))
        return EINVAL;
    *block = heap_allocate(size, alignment, CALLER);
    return 0;
}

static void *allocate_pages(size_t size)
{
    return heap_allocate(size, page_size(), CALLER);
}

static void *new_aligned(size_t size, size_t alignment)
{
    return heap_allocate(size, alignment, CALLER);
}

/*
 * A block that the real library handed out, as asprintf() does, is never given back. A snapshot
 * could bring the pointer back to life, and it would be freed twice.
 */
static void release(void *block)
{
    if (arena_holds(block))
        heap_free(block, CALLER);
}

static size_t usable_size(void *block)
{
    if (!arena_holds(block))
        return malloc_usable_size(block);

    const struct heap_block *const found = heap_block_at(block);

    return found ? found->size : 0;
}

/* The block always moves, so that a pointer that was kept to it is found out. */
static void *move(void *old, size_t size, const void *code)
{
    void *const block = old && size == 0 ? NULL : heap_allocate(size, ARENA_GRANULE, code);

    if (old && block)
        memmove(block, old, lesser(size, usable_size(old)));
    if (arena_holds(old))
        heap_free(old, code);
    return block;
}

static void *reallocate(void *old, size_t size)
{
    return move(old, size, CALLER);
}

static void *reallocate_array(void *old, size_t count, size_t size)
{
    if (__builtin_mul_overflow(count, size, &size)) {
        errno = ENOMEM;
        return NULL;
    }
    return move(old, size, CALLER);
}

static char *copy_text(const char *text, size_t length, const void *code)
{
    char *const copy = heap_allocate(length + 1, ARENA_GRANULE, code);

    copy[length] = '\0';
    return memcpy(copy, text, length);
}

static char *duplicate(const char *text)
{
    return copy_text(text, strlen(text), CALLER);
}

static char *duplicate_at_most(const char *text, size_t most)
{
    return copy_text(text, strnlen(text, most), CALLER);
}

static size_t whole_pages(size_t size)
{
    return (size + page_size() - 1) / page_size() * page_size();
}

static void *map(void *address, size_t size, int protection, int flags, int file, off_t offset)
{
    if (!(flags & MAP_ANONYMOUS) && !(protection & PROT_WRITE) && !(flags & MAP_FIXED))
        return mmap(address, size, protection, flags, file, offset);
    if (!(flags & MAP_ANONYMOUS) || ((flags & MAP_FIXED) && !arena_holds(address)))
        libc_refuse(CALL("mmap"), "a snapshot can hold only anonymous memory, at no fixed address");
    if (flags & MAP_FIXED)
        return memset(address, 0, size);
    return allocate_zeroed(whole_pages(size), page_size(), CALLER);
}

/* Unmapping a part of a mapping leaves it as it is. */
static int unmap(void *address, size_t size)
{
    const struct heap_block *const block = heap_block_at(address);

    if (block && block->start == address && block->size == whole_pages(size))
        heap_free(address, CALLER);
    return 0;
}

/* A snapshot must be able to read and write all of the arena. */
static int protect(void *address, size_t size, int protection)
{
    return arena_holds(address) ? 0 : mprotect(address, size, protection);
}

static int advise(void *address, size_t size, int advice)
{
    if (arena_holds(address) && advice == MADV_DONTNEED)
        memset(address, 0, size);
    return 0;
}

/* Each operator has a form for arrays. A size or a nothrow_t that comes last is not needed. */
#define NEW(arguments, function) \
    STAND_IN("_Znwm" arguments, function), STAND_IN("_Znam" arguments, function)
#define DELETE(arguments) \
    STAND_IN("_ZdlPv" arguments, release), STAND_IN("_ZdaPv" arguments, release)

const struct stand_in allocation_stand_ins[] = {
    STAND_IN("malloc", allocate),
    STAND_IN("calloc", allocate_array),
    STAND_IN("realloc", reallocate),
    STAND_IN("reallocarray", reallocate_array),
    STAND_IN("aligned_alloc", allocate_aligned),
    STAND_IN("memalign", allocate_aligned),
    STAND_IN("posix_memalign", allocate_aligned_into),
    STAND_IN("valloc", allocate_pages),
    STAND_IN("free", release),
    STAND_IN("malloc_usable_size", usable_size),
    STAND_IN("strdup", duplicate),
    STAND_IN("strndup", duplicate_at_most),
    STAND_IN("mmap", map),
    STAND_IN("mmap64", map),
    STAND_IN("munmap", unmap),
    STAND_IN("mprotect", protect),
    STAND_IN("madvise", advise),
    NEW("", allocate),
    NEW("RKSt9nothrow_t", allocate),
    NEW("St11align_val_t", new_aligned),
    NEW("St11align_val_tRKSt9nothrow_t", new_aligned),
    DELETE(""),
    DELETE("m"),
    DELETE("RKSt9nothrow_t"),
    DELETE("St11align_val_t"),
    DELETE("mSt11align_val_t"),
    DELETE("St11align_val_tRKSt9nothrow_t"),
    {0},
};
