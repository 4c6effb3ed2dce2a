/* SIGINT, SIGTERM and SIGHUP: noted at once, obeyed when nothing can be lost. */
#ifndef ENGINE_INTERRUPT_H
#define ENGINE_INTERRUPT_H

#include <stdbool.h>

/* A signal that the process inherited as ignored, as under nohup, stays ignored. */
void interrupt_install(void);
/*
 * Makes the signals fatal at once. Process 1 of a container cannot die by a signal, so there they
 * end it with the status that a shell would report, 128 and the signal's number.
 */
void interrupt_uninstall(void);
bool interrupt_pending(void);
/* Dies by the pending signal. Returns if there is none. */
void interrupt_obey(void);

#endif
