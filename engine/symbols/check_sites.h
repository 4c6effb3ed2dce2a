/* Lists the checks that a shared object has, from its file, so that those never run can be named.
 */
#ifndef ENGINE_SYMBOLS_CHECK_SITES_H
#define ENGINE_SYMBOLS_CHECK_SITES_H

typedef void site_visitor(void *context, const char *name);

/*
 * Visits each call of a compare-and-swap hook outside the standard library, by the name that
 * symbols_describe() gives it. A call through a register that serves several may be missed.
 */
void visit_swaps(const char *path, site_visitor *visit, void *context);
/* Visits each annotated site that checks a tag and is not harmless. */
void visit_annotated_checks(const char *path, site_visitor *visit, void *context);

#endif
