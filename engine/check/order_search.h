/*
 * Looks for an order of one object's calls that the model accepts and that keeps each call after
 * all that precede it: the depth-first search of Wing and Gong (1993), with Lowe's memory of dead
 * ends (2017). Its work is bounded by a multiple of the number of calls.
 *
 * The full search can try every order, so it can say no. Where many calls overlap, one wrong guess
 * costs it the whole budget. The narrow search places a call ahead of its return only if that makes
 * another call's result possible. It finds most orders quickly, but can never say no.
 */
#ifndef ENGINE_CHECK_ORDER_SEARCH_H
#define ENGINE_CHECK_ORDER_SEARCH_H

#include "engine/check/model.h"

enum linearize_result { LINEARIZE_YES, LINEARIZE_NO, LINEARIZE_UNDECIDED };

/* The caller's question, and the search's answer. */
struct order_query {
    struct model *model;
    bool narrow; /* only for a log without marks */
    uint64_t first_state;
    size_t *dead_ends_left; /* a budget that all the objects of a log share */
    /* If not NULL, it is given each call of the order that was found, and the state after it. */
    void (*report)(void *context, uint32_t call, uint64_t state, bool changed);
    void *context;

    uint32_t unexplained; /* on no: the call that no order gets past */
};

enum linearize_result order_search(struct order_query *query, const struct object_calls *object);

/* A fitting value for `dead_ends_left`. */
size_t order_search_budget(uint32_t calls);

#endif
