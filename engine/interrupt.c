#include "engine/interrupt.h"

#include <signal.h>
#include <stddef.h>
#include <unistd.h>

enum { STATUS_OF_SIGNALS = 128 }; /* as a shell reports them */

static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t pending;

static void note(int number)
{
    pending = number;
}

static void exit_as_if_killed(int number)
{
    _exit(STATUS_OF_SIGNALS + number);
}

static void handle_unless_ignored(void (*handler)(int))
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};

    for (size_t index = 0; index < sizeof interrupts / sizeof interrupts[0]; index++) {
        struct sigaction old;

        if (sigaction(interrupts[index], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(interrupts[index], &action, NULL);
    }
}

void interrupt_install(void)
{
    handle_unless_ignored(note);
}

void interrupt_uninstall(void)
{
    handle_unless_ignored(getpid() == 1 ? exit_as_if_killed : SIG_DFL);
}

bool interrupt_pending(void)
{
    return pending != 0;
}

void interrupt_obey(void)
{
    if (!pending)
        return;
    interrupt_uninstall();
    raise(pending);
}
