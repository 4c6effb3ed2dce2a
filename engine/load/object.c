#include "engine/load/object.h"

#include "engine/check/adapter.h"
#include "engine/child/verdict.h"
#include "engine/instrument/libc/libc.h"
#include "engine/instrument/program/program.h"
#include "engine/load/bind.h"
#include "engine/load/near.h"
#include "engine/sim/weak_memory.h"
#include "engine/system.h"
#include "record/hash.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static struct object object;

/* The dlopen() under way. */
static struct {
    const char *path;
    bool is_simulated;
    struct load_options options;
    struct module_list list; /* empty until the object's own definitions are bound */
    bool has_stand_ins;
} loading;

uint64_t object_stamp(const char *path)
{
    struct stat status;

    if (stat(path, &status) != 0)
        return 0;

    const uint64_t parts[] = {status.st_ino, (uint64_t)status.st_size,
                              (uint64_t)status.st_mtim.tv_sec, (uint64_t)status.st_mtim.tv_nsec};
    uint64_t stamp = HASH_START;

    for (size_t index = 0; index < sizeof parts / sizeof *parts; index++)
        stamp = hash_number(stamp, (uint64_t)parts[index]);
    return stamp;
}

static void give_precedence(void)
{
    if (loading.path && loading.list.count == 0 && module_list_find(&loading.list, loading.path))
        bind_own_definitions(&loading.list);
}

static void install_stand_ins(void)
{
    const struct module_list *const list = &loading.list;

    give_precedence();
    if (!loading.path || loading.has_stand_ins)
        return;
    loading.has_stand_ins = true;
    for (const struct module *module = list->modules; module < list->modules + list->count;
         module++) {
        if (!module_imports(module, "__tsan_"))
            continue;

        /* Where a compiler has hooks for memcpy(), only uninstrumented code calls the real one. */
        const bool hooks_copies = module_imports(module, "__tsan_mem") || object.file.is_rust;

        bind_stand_ins(list, module,
                       (const struct stand_in *const[]){
                           atomic_libcalls, hooks_copies ? NULL : memory_libcalls, NULL});
    }
    if (object.is_program)
        program_open(list, loading.is_simulated);
    if (loading.is_simulated && object.file.instrumented) {
        weak_memory_has_unseen_atomics |= object.file.is_rust;
        libc_open(list, &(struct libc_options){loading.options.seed, object.is_program,
                                               object.file.is_rust, loading.options.real_threads});
    }
}

/*
 * Each shared object's _init() calls this function of the profiler, if there is one. That is the
 * only moment between relocation and the constructors that needs no help from the object. The
 * libraries of reusectl itself call it too, before a sanitizer is ready.
 */
void before_constructors(void) __asm__("__gmon_start__") __attribute__((weak));
__attribute__((no_sanitize("address", "thread", "undefined"))) void before_constructors(void)
{
    if (!loading.path)
        return;
    give_precedence();
    /* The plain form of a program never calls __tsan_init(). */
    if (object.is_program && !loading.is_simulated)
        install_stand_ins();
}

/* Instrumented code calls it first of all. The C++ library has then set itself up already. */
HOOK(void, init, void)
{
    install_stand_ins();
}

/* The descriptor stays open, so that a debugger and the symbols can read the file. */
static const char *extract_plain_form(void)
{
    static char path[32];
    const struct section *const plain = &object.file.plain_form;
    const int descriptor = memfd_create("plain form", MFD_CLOEXEC);

    if (descriptor < 0 || write(descriptor, plain->bytes, plain->size) != (ssize_t)plain->size)
        verdict_give(OUTCOME_ERROR, "cannot unpack its plain form: %s", strerror(errno));
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    return path;
}

static void *open_object(const struct workload_info *info, enum object_use use)
{
    const bool plain = use == OBJECT_PLAIN && object.file.plain_form.bytes;

    if (object.file.is_truncated)
        verdict_give(OUTCOME_ERROR, "the file is truncated");
    if (object.file.links_sanitizer)
        verdict_give(OUTCOME_ERROR, "it is linked with the thread sanitizer's runtime; compile "
                                    "with -fsanitize=thread, but link without that flag");
#ifdef CHECKS_RACES
    if (object.file.instrumented && !plain)
        verdict_give(OUTCOME_ERROR, "this reusectl is built with the thread sanitizer, and so "
                                    "cannot supply the hooks of an instrumented object");
#endif
    /* clang's instrumented code may call libatomic where the plain code does not. */
    if (object.file.instrumented && object.file.calls_libatomic)
        dlopen("libatomic.so.1", RTLD_NOW | RTLD_GLOBAL);
    loading.path = plain ? extract_plain_form() : info->path;
    loading.is_simulated = use == OBJECT_SIMULATED;

    void *const handle = (loading.is_simulated && object.file.instrumented ? dlopen_near : dlopen)(
        loading.path, RTLD_NOW | RTLD_LOCAL);

    if (object_stamp(info->path) != info->file_stamp)
        verdict_give(OUTCOME_ERROR, "the shared object has changed since this run began");
    if (!handle)
        verdict_give(OUTCOME_ERROR, "%s", dlerror());
    install_stand_ins();
    for (uint32_t index = 0; loading.is_simulated && index < loading.list.count; index++)
        module_add_state(&loading.list.modules[index]);
    return handle;
}

static const struct reusectl_workload *accept_workload(const struct reusectl_workload *found)
{
    static struct reusectl_workload workload;

    if (found->interface_version != REUSECTL_INTERFACE_VERSION)
        verdict_give(OUTCOME_ERROR,
                     "it is built for interface version %" PRIu32 ", and this reusectl has version "
                     "%d; its reusectl_workload must start with REUSECTL_HEADER",
                     found->interface_version, REUSECTL_INTERFACE_VERSION);
    memcpy(&workload, found,
           found->struct_size < sizeof workload ? found->struct_size : sizeof workload);
    if (!workload.name || !workload.name[0] || !workload.setup || !workload.operate ||
        !workload.check)
        verdict_give(OUTCOME_ERROR,
                     "its reusectl_workload lacks one of name, setup, operate and check");
    return &workload;
}

const struct object *object_load(const struct workload_info *info, struct load_options options)
{
    object_file_read(&object.file, info->path);
    object.is_program = object.file.defines_main && !object.file.defines_workload;
    if (object.is_program && !object.file.instrumented)
        verdict_give(OUTCOME_ERROR, "it has a main(), but no hooks; make it with reusectl build");
    if (object.is_program && options.use == OBJECT_SURVEYED) {
        /* Its constructors must not print, or start anything, for real. */
        arena_open(memory_limit() / 8, false);
        options.use = OBJECT_SIMULATED;
    }
    loading.options = options;

    void *const handle = open_object(info, options.use);
    const struct reusectl_workload *const declared = dlsym(handle, "reusectl_workload");

    if (declared)
        object.workload = accept_workload(declared);
    else if (object.is_program)
        object.workload = program_workload(dlsym(handle, "main"));
    else
        object.workload = adapter_find(handle, &object.shape);
    if (!object.workload)
        verdict_give(OUTCOME_ERROR,
                     "it has no symbol reusectl_workload, no function of an adapter and no main(); "
                     "see <reusectl/adapter.h>, or REUSECTL_WORKLOAD() in <reusectl/workload.h>");
    return &object;
}
