/* What every command needs besides its flags: a seed, a database and a way to complain. */
#include "cli/command.h"

#include "record/trial.h"
#include "report/write/escape.h"

#include <errno.h>
#include <inttypes.h>
#include <pwd.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* 48 bits, so that it survives a JSON reader's doubles. */
static uint64_t draw_seed(void)
{
    uint64_t seed;

    if (getrandom(&seed, sizeof seed, GRND_NONBLOCK) != sizeof seed) {
        struct timespec now;

        clock_gettime(CLOCK_REALTIME, &now);
        seed = (uint64_t)now.tv_sec << 30 ^ (uint64_t)now.tv_nsec ^ (uint64_t)getpid() << 24;
    }
    return seed & ((UINT64_C(1) << 48) - 1);
}

uint64_t root_seed(const struct arguments *arguments, bool announce)
{
    static uint64_t drawn;
    static bool announced;

    if (flag_has_value(arguments, &seed_flag))
        return flag_number(arguments, &seed_flag);
    while (drawn == 0)
        drawn = draw_seed();
    if (announce && !announced) {
        notice("using --seed %" PRIu64, drawn);
        announced = true;
    }
    return drawn;
}

/* NULL if it is unset or empty. */
static const char *variable(const char *name)
{
    const char *const value = getenv(name);

    return value != NULL && value[0] != '\0' ? value : NULL;
}

static const char *home_folder(void)
{
    const char *const home = variable("HOME");

    if (home != NULL)
        return home;

    const struct passwd *const user = getpwuid(geteuid());

    return user != NULL ? user->pw_dir : NULL;
}

static bool make_parents(char *path, struct problem *problem)
{
    for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (access(path, F_OK) != 0 && mkdir(path, 0700) != 0 && errno != EEXIST)
            return problem_set(problem, EX_CANTCREAT,
                               "cannot make the folder %s: %s; name a database with --db", path,
                               strerror(errno));
        *slash = '/';
    }
    return true;
}

const char *database_path(const struct arguments *arguments, bool for_writing,
                          struct problem *problem)
{
    static char path[PATH_SIZE];
    const char *const named = flag_has_value(arguments, &db_flag) ? flag_text(arguments, &db_flag)
                                                                  : variable("REUSECTL_DB");

    if (named != NULL)
        return named;

    /* The XDG specification has a relative path ignored. */
    const char *const data = variable("XDG_DATA_HOME");
    const bool has_data = data != NULL && data[0] == '/';
    const char *const base = has_data ? data : home_folder();

    if (base == NULL || snprintf(path, sizeof path, "%s%s/reusectl/trials.db", base,
                                 has_data ? "" : "/.local/share") >= (int)sizeof path) {
        problem_set(problem, EX_USAGE, "there is no usable home folder; name a database with --db");
        return NULL;
    }
    return !for_writing || make_parents(path, problem) ? path : NULL;
}

int complain(const struct problem *problem)
{
    notice("%s", problem->message);
    return problem->status;
}

void notice(const char *format, ...)
{
    char message[2 * PATH_SIZE];
    va_list values;

    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    fputs("reusectl: ", stderr);
    put_terminal(stderr, message);
    fputc('\n', stderr);
}
