#include "engine/instrument/program/output.h"

#include "engine/child/state.h"
#include "engine/child/verdict.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/trace/tracer.h"
#include "record/hash.h"

#include <ctype.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

enum { KEPT_ERRORS = 1024, LAST_LINES = 2 };

static char errors[KEPT_ERRORS] RUN_STATE; /* the end of standard error */
static size_t error_length RUN_STATE;
/* For real threads. A simulated one is never paused while it holds this. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct stream {
    int descriptor;
    FILE *real;
    FILE *captured;
} streams[] = {{.descriptor = STDOUT_FILENO}, {.descriptor = STDERR_FILENO}};

static void (*engine_ended)(const struct trial *trial);

static void keep_errors(const char *bytes, size_t size)
{
    const size_t added = size < KEPT_ERRORS - 1 ? size : KEPT_ERRORS - 1;
    const size_t room = KEPT_ERRORS - 1 - added;
    const size_t kept = error_length < room ? error_length : room;

    memmove(errors, errors + error_length - kept, kept);
    memcpy(errors + kept, bytes + size - added, added);
    error_length = kept + added;
    errors[error_length] = '\0';
}

static ssize_t capture(int descriptor, const char *bytes, size_t size)
{
    if (size == 0)
        return 0;
    pthread_mutex_lock(&lock);
    scheduler.program_outcome =
        hash_bytes(scheduler.program_outcome ? scheduler.program_outcome : HASH_START, bytes, size);
    if (descriptor == STDERR_FILENO)
        keep_errors(bytes, size);
    if (scheduler.tracing)
        tracer_output(bytes, size);
    pthread_mutex_unlock(&lock);
    return (ssize_t)size;
}

static ssize_t write_stream(void *stream, const char *bytes, size_t size)
{
    return capture(((const struct stream *)stream)->descriptor, bytes, size);
}

/* Under a debugger the trial runs in reusectl's own process, which then prints the result. */
static void give_streams_back(const struct trial *trial)
{
    stdout = streams[0].real;
    stderr = streams[1].real;
    engine_ended(trial);
}

/* The streams have no buffer, since a snapshot would not hold it. */
static FILE *open_stream(struct stream *stream, FILE *real)
{
    stream->real = real;
    stream->captured = fopencookie(stream, "w", (cookie_io_functions_t){.write = write_stream});
    if (!stream->captured || setvbuf(stream->captured, NULL, _IONBF, 0) != 0)
        verdict_give(OUTCOME_ERROR, "no memory to be had for the program's output");
    return stream->captured;
}

void output_start_capture(void)
{
    FILE *const empty = fopencookie(NULL, "r", (cookie_io_functions_t){0});

    stdin = empty ? empty : stdin;
    stdout = open_stream(&streams[0], stdout);
    stderr = open_stream(&streams[1], stderr);
    engine_ended = child_ended;
    child_ended = child_ended ? give_streams_back : NULL;
}

/* A Rust panic says where it began, over any number of lines. C++'s terminate() takes two. */
static const char *start_of_last_message(const char **end)
{
    const char *const panic = strstr(errors, "panicked at ");
    const char *start = errors + error_length;

    *end = start;
    if (panic) {
        const char *const hint = strstr(panic, "\nnote: run with");
        const char *const backtrace = hint ? hint : strstr(panic, "\nstack backtrace:");

        *end = backtrace ? backtrace : *end;
        return panic;
    }
    for (uint32_t lines = 0; start > errors; start--) {
        if (start != *end && start[-1] == '\n' && ++lines == LAST_LINES)
            break;
    }
    return start;
}

const char *output_last_words(char *text, size_t size)
{
    const char *end;
    size_t length = 0;

    pthread_mutex_lock(&lock);
    for (const char *next = start_of_last_message(&end); next < end && length + 1 < size; next++) {
        if (!isspace((unsigned char)*next) && *next != '\0')
            text[length++] = *next;
        else if (length != 0 && text[length - 1] != ' ')
            text[length++] = ' ';
    }
    pthread_mutex_unlock(&lock);
    text[length - (length != 0 && text[length - 1] == ' ')] = '\0';
    return text;
}

static bool is_captured(int descriptor)
{
    return descriptor == STDOUT_FILENO || descriptor == STDERR_FILENO;
}

static ssize_t write_bytes(int descriptor, const void *bytes, size_t size)
{
    return is_captured(descriptor) ? capture(descriptor, bytes, size)
                                   : write(descriptor, bytes, size);
}

static ssize_t write_pieces(int descriptor, const struct iovec *pieces, int count)
{
    ssize_t total = 0;

    if (!is_captured(descriptor))
        return writev(descriptor, pieces, count);
    for (int index = 0; index < count; index++)
        total += capture(descriptor, pieces[index].iov_base, pieces[index].iov_len);
    return total;
}

/* The C++ library may have bound std::cout to the real stream before the program was loaded. */
static const struct stream *find_stream(const FILE *file)
{
    for (const struct stream *stream = streams; stream < streams + 2; stream++) {
        if (file == stream->real || file == stream->captured)
            return stream;
    }
    return NULL;
}

static size_t write_items(const void *items, size_t size, size_t count, FILE *file)
{
    const struct stream *const stream = find_stream(file);

    return fwrite(items, size, count, stream ? stream->captured : file);
}

static int write_character(int character, FILE *file)
{
    const struct stream *const stream = find_stream(file);

    return putc(character, stream ? stream->captured : file);
}

static int get_descriptor(FILE *file)
{
    const struct stream *const stream = find_stream(file);

    return stream ? stream->descriptor : fileno(file);
}

static int close_file(FILE *file)
{
    return find_stream(file) ? 0 : fclose(file);
}

/* Buffering is only advice, and no run may depend on whether reusectl has a terminal. */
static int return_zero(void)
{
    return 0;
}

const struct stand_in output_stand_ins[] = {
    STAND_IN("write", write_bytes),
    STAND_IN("writev", write_pieces),
    STAND_IN("fwrite", write_items),
    STAND_IN("putc", write_character),
    STAND_IN("fileno", get_descriptor),
    STAND_IN("fclose", close_file),
    STAND_IN("setvbuf", return_zero),
    STAND_IN("setbuf", return_zero),
    STAND_IN("setlinebuf", return_zero),
    STAND_IN("isatty", return_zero),
    {0},
};
