/*
 * Memory accesses, as the compiler's hooks report them in a workload that `reusectl build` made.
 *
 * Every access is a probe point, except a plain one to the thread's own stack. A hook counts
 * reusectl_probes.countdown down, as an annotated probe point does. If the count is not yet
 * negative and WANT_ACCESSES is off, it only carries the access out. Otherwise it describes the
 * access, calls the listener's before(), carries the access out, and calls after().
 */
#ifndef ENGINE_CHILD_ACCESS_H
#define ENGINE_CHILD_ACCESS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 uint128_t;

/* A bit of reusectl_probes.wanted, above those of enum reusectl_event. */
enum { WANT_ACCESSES = 1 << 16 };

enum access_kind {
    ACCESS_READ, /* plain, of any size */
    ACCESS_WRITE,
    ACCESS_LOAD, /* atomic or volatile, of 1, 2, 4, 8 or 16 bytes */
    ACCESS_STORE,
    ACCESS_UPDATE, /* an exchange, or a fetch-and-modify */
    ACCESS_CAS,
    ACCESS_FENCE,
    ACCESS_FUTEX_WAIT,   /* its comparison of the word with `expected` */
    ACCESS_LIBRARY_CALL, /* a simulated function, such as a lock; `address` is its object */
};

enum update_kind {
    UPDATE_EXCHANGE,
    UPDATE_ADD,
    UPDATE_SUBTRACT,
    UPDATE_AND,
    UPDATE_OR,
    UPDATE_XOR,
    UPDATE_NAND,
};

struct access {
    enum access_kind kind;
    volatile void *address;
    size_t size;
    const void *code;     /* the return address of the hook */
    const char *function; /* of a library call */
    memory_order order;
    memory_order failure_order; /* of a CAS */
    enum update_kind update;
    bool weak;          /* a CAS that may fail for no reason */
    bool is_volatile;   /* the workload's own code carries it out, once the hook has returned */
    uint128_t operand;  /* what a store, an update or a CAS brings */
    uint128_t expected; /* by a CAS or a futex wait */

    /*
     * Known in after(). The workload's own code carries out a plain or volatile access later than
     * that, so for such a write `written` is unknown, and `found` is the value that it replaces.
     */
    uint128_t found;
    uint128_t written;
    bool succeeded; /* a CAS wrote, or a futex wait will sleep */
};

struct access_listener {
    void (*before)(const struct access *access); /* may stall the thread, or switch to another */
    void (*after)(const struct access *access);
};

/* The schedule's. Where it is NULL, accesses are only carried out. */
extern const struct access_listener *access_listener;

/* The value of a word of at most 16 bytes. Only for a word that no other real thread writes. */
uint128_t word_value(const volatile void *address, size_t size);

enum { RECENT_READS = 16 };

/* The words that a thread has lately loaded. Zeroing `count` forgets them. */
struct recent_reads {
    uint32_t count;
    struct recent_read {
        const volatile void *address;
        uint128_t value;
    } reads[RECENT_READS];
};

/* Call it after each access. */
void recent_reads_note(struct recent_reads *recent, const struct access *access);

/*
 * Whether the access is about to check a word against a value that the thread read earlier, and
 * if so against which. That is a CAS, a futex wait, or a second load of the same word.
 */
bool access_is_check(const struct recent_reads *recent, const struct access *access,
                     uint128_t *held);

#endif
