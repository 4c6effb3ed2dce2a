/*
 * One row for each flag: its type, its bounds, its default and its help. The parser, --help, the
 * man pages and the shell's completion are all made from these rows. A flag that only one command
 * takes is a static row in that command's file.
 */
#ifndef CLI_ARGS_FLAGS_H
#define CLI_ARGS_FLAGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum flag_type {
    FLAG_SWITCH,  /* no value */
    FLAG_NUMBER,  /* N: 100000, 1e5, 2^20 */
    FLAG_LIST,    /* LIST: 12, 4,8,12, 2..16 */
    FLAG_TIME,    /* TIME: 100ms, 1.5s, 10y */
    FLAG_TEXT,    /* anything but the empty string */
    FLAG_FILE,    /* likewise, and the shell completes it */
    FLAG_CHOICE,  /* one of `choices` */
    FLAG_CHOICES, /* some of them, with commas between */
    FLAG_NAMES,   /* any words, with commas between */
    FLAG_SHARD,   /* I/N */
};

struct flag {
    const char *name; /* without the dashes; a single letter makes a short option */
    enum flag_type type;
    const char *argument;       /* for help; NULL for the type's own: N, LIST, TIME, FILE, NAME */
    uint64_t min;               /* times are in nanoseconds */
    uint64_t max;               /* 0 for no limit; a list needs one that fits 32 bits */
    size_t longest;             /* of a text, in bytes; 0 for no limit */
    const char *const *choices; /* ends with NULL */
    const char *fallback;       /* the default, as a user would type it; NULL for none */
    const char *help;           /* no capital, no full stop; bounds and default are added */
};

/* A command's use of a flag. Only `flag` is required. */
struct flag_use {
    const struct flag *flag;
    const char *fallback; /* in place of the flag's own; "" for none */
    const char *paper;    /* what --preset paper sets it to */
    const char *help;     /* in place of the flag's own */
    bool required;
    bool one;  /* takes only one value, where the flag is a list */
    bool many; /* takes a list, where the flag is one number or choice */
};

/* What to run. Only the first two have a fallback: the engine knows the defaults of the rest. */
extern const struct flag workload_flag;     /* names; bst */
extern const struct flag schedule_flag;     /* choice, in the order of enum schedule; chaos */
extern const struct flag threads_flag;      /* list */
extern const struct flag duration_flag;     /* time */
extern const struct flag operations_flag;   /* number */
extern const struct flag size_flag;         /* number */
extern const struct flag k_flag;            /* number */
extern const struct flag updates_flag;      /* number */
extern const struct flag descriptors_flag;  /* choices */
extern const struct flag nodes_flag;        /* choices */
extern const struct flag memory_flag;       /* choice, in the order of enum memory_model */
extern const struct flag ignore_races_flag; /* text */

/* How much of it. None has a fallback. */
extern const struct flag bits_flag;   /* list */
extern const struct flag trials_flag; /* number */
extern const struct flag for_flag;    /* time */
extern const struct flag shard_flag;  /* shard */
extern const struct flag preset_flag; /* choice */
extern const struct flag seed_flag;   /* see root_seed() */

extern const struct flag db_flag;     /* see database_path() */
extern const struct flag format_flag; /* see output_open() */
extern const struct flag output_flag; /* likewise */

extern const struct flag counts_flag;     /* file */
extern const struct flag at_flag;         /* list; 16,24,32,48 */
extern const struct flag since_flag;      /* time */
extern const struct flag witness_flag;    /* file */
extern const struct flag skip_ahead_flag; /* switch */
extern const struct flag strict_flag;     /* switch */
extern const struct flag trial_flag;      /* text */

#endif
