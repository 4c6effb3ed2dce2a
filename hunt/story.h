/* Runs a simulated trial again to get its story. */
#ifndef HUNT_STORY_H
#define HUNT_STORY_H

#include "hunt/attempt.h"
#include "record/story.h"

/* A story with its heading and no events. */
void story_begin(struct story *story, const struct trial_request *request);
/* Adds the outcome, and for a failure the last event. */
void story_conclude(struct story *story, const struct trial *trial);

/* As attempt_one(), but a signal (EX_TEMPFAIL) and a spoiled run (EX_OSERR) are problems. */
bool story_attempt(const struct trial_request *request, struct attempt *attempt,
                   struct sim_log *log, struct problem *problem);

/* Takes two runs, and refuses them if they differ. */
bool story_tell(struct story *story, const struct trial_request *request, struct attempt *attempt,
                struct problem *problem);
/* Always false, with EX_DATAERR. */
bool story_refuse_unrepeatable(const struct story *story, struct problem *problem);

#endif
