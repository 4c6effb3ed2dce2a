/*
 * Looks for the least strengthening of memory orders under which a failure goes away.
 *
 * The failing run is repeated as if the source had been edited. Every change to one line is tried
 * first. If none is enough, all the lines are made seq_cst, and then each is given back or lowered
 * for as long as the run still passes.
 *
 * A changed run may pass by luck, because it takes another path. So each answer is put to a short
 * fresh search. If that finds the failure again, the next answer must cure both runs.
 */
#ifndef HUNT_ORDERS_HINT_H
#define HUNT_ORDERS_HINT_H

#include "hunt/attempt.h"

/*
 * Writes a few sentences on a simulated run that fails: a witness's, or a stored trial's. The text
 * is empty unless the run is under the C11 model. It takes some seconds at most. `cancel` may be
 * NULL.
 */
void hint_find(const struct trial_request *request, const struct cancel_check *cancel, char *text,
               size_t size);

#endif
