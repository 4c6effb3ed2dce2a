/* SIGINT, SIGTERM and SIGHUP: noted at once, obeyed when nothing can be lost. */
#ifndef ENGINE_INTERRUPT_H
#define ENGINE_INTERRUPT_H

#include <stdbool.h>

/* A signal that the process inherited as ignored, as under nohup, stays ignored. */
void interrupt_install(void);
void interrupt_uninstall(void);
bool interrupt_pending(void);
/* Dies by the pending signal. Returns if there is none. */
void interrupt_obey(void);

#endif
