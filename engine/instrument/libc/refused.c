/* Calls that would block the one real thread, or reach out of the run. Each is named at once. */
#include "engine/instrument/libc/libc.h"

#include <poll.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

static const char blocks[] = "it may block in the kernel; try --schedule chaos or native";
static const char escapes[] = "a snapshot could not undo it; try --schedule chaos or native";

/* clang-format off */
#define REFUSED_CALLS(each) \
    each(accept, blocks) each(accept4, blocks) each(connect, blocks) \
    each(recv, blocks) each(recvfrom, blocks) each(recvmsg, blocks) \
    each(readv, blocks) each(eventfd_read, blocks) each(getchar, blocks) \
    each(epoll_wait, blocks) each(epoll_pwait, blocks) each(ppoll, blocks) each(pselect, blocks) \
    each(pause, blocks) each(sigsuspend, blocks) each(sigwait, blocks) \
    each(sigwaitinfo, blocks) each(sigtimedwait, blocks) \
    each(wait, blocks) each(waitpid, blocks) each(waitid, blocks) \
    each(flock, blocks) each(lockf, blocks) each(semop, blocks) each(semtimedop, blocks) \
    each(msgrcv, blocks) each(mq_receive, blocks) each(mq_timedreceive, blocks) \
    each(fork, escapes) each(vfork, escapes) each(clone, escapes) each(posix_spawn, escapes) \
    each(posix_spawnp, escapes) each(system, escapes) each(popen, escapes) \
    each(alarm, escapes) each(setitimer, escapes) each(timer_create, escapes) \
    each(pthread_cancel, escapes) each(pthread_kill, escapes) each(pthread_sigqueue, escapes) \
    each(sem_open, escapes) each(shmat, escapes) each(mremap, escapes) each(sbrk, escapes) \
    each(swapcontext, escapes) each(setcontext, escapes)
/* clang-format on */

#define DEFINE(name, reason)              \
    static void refuse_##name(void)       \
    {                                     \
        libc_refuse(CALL(#name), reason); \
    }
#define LIST(name, reason) STAND_IN(#name, refuse_##name),

REFUSED_CALLS(DEFINE)

static bool is_random_device(const struct stat *status)
{
    return S_ISCHR(status->st_mode) &&
           (status->st_rdev == makedev(1, 8) || status->st_rdev == makedev(1, 9));
}

/* A file can be read at once. A pipe, a socket, a terminal or an eventfd might not. */
static ssize_t read_file(int descriptor, void *bytes, size_t size)
{
    struct stat status;

    if (fstat(descriptor, &status) != 0 || S_ISREG(status.st_mode))
        return read(descriptor, bytes, size);
    if (!is_random_device(&status))
        libc_refuse(CALL("read"), blocks);
    random_fill(bytes, size);
    return (ssize_t)size;
}

/* With no descriptor, these two are an old way to sleep. */
static int poll_files(struct pollfd *files, nfds_t count, int milliseconds)
{
    if (milliseconds == 0)
        return poll(files, count, 0);
    if (count != 0 || milliseconds < 0)
        libc_refuse(CALL("poll"), blocks);
    return clock_sleep(CALL("poll"),
                       &(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000L});
}

static int select_files(int count, fd_set *reads, fd_set *writes, fd_set *errors,
                        const struct timeval *timeout)
{
    if (!timeout || (count != 0 && (reads || writes || errors)))
        libc_refuse(CALL("select"), blocks);
    return clock_sleep(CALL("select"),
                       &(struct timespec){timeout->tv_sec, timeout->tv_usec * 1000});
}

const struct stand_in refused_stand_ins[] = {
    STAND_IN("read", read_file),  STAND_IN("__read_chk", read_file),
    STAND_IN("poll", poll_files), STAND_IN("select", select_files),
    REFUSED_CALLS(LIST){0},
};
