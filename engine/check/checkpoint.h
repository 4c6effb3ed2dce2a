/*
 * Spares a search the cost of judging one long lap again for each of its many endings. A checkpoint
 * holds where some order of the calls up to a cut leaves each object. If an ending can be ordered
 * from there, the whole history can. If it cannot, nothing follows, and the whole must be judged.
 */
#ifndef ENGINE_CHECK_CHECKPOINT_H
#define ENGINE_CHECK_CHECKPOINT_H

#include "engine/check/linearize.h"

/* The boundary must have been made, with this cut, for a log that began as this one does. */
bool checkpoint_accepts(const struct boundary *boundary, uint32_t cut, struct model *model,
                        const struct call_log *log);

#endif
