#include "cli/progress.h"

#include "cli/args/values.h"
#include "cli/terminal.h"
#include "engine/engine.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

enum { WIDEST_BAR = 24, REDRAW_MS = 100 };

#define ERASE_REST "\033[K"

/* A job that was sent to the background must not write over the shell's prompt. */
static bool in_foreground(void)
{
    const pid_t group = tcgetpgrp(STDERR_FILENO);

    return group < 0 || group == getpgrp();
}

static double share_done(const struct progress *progress, uint64_t done, uint64_t elapsed_ns)
{
    const double of_steps = progress->total != 0 ? (double)done / (double)progress->total : 0;
    const double of_time =
        progress->budget_ns != 0 ? (double)elapsed_ns / (double)progress->budget_ns : 0;

    return fmin(fmax(of_steps, of_time), 1);
}

static void format_time_left(char *text, size_t size, double share, uint64_t elapsed_ns)
{
    if (share <= 0) {
        text[0] = '\0';
        return;
    }

    const double estimate = (double)elapsed_ns / NS_PER_SECOND * (1 - share) / share;
    const uint64_t seconds = (uint64_t)ceil(fmin(estimate, 1e11));

    if (seconds >= 86400)
        snprintf(text, size, "%" PRIu64 "d %" PRIu64 "h left", seconds / 86400,
                 seconds / 3600 % 24);
    else if (seconds >= 3600)
        snprintf(text, size, "%" PRIu64 "h %" PRIu64 "m left", seconds / 3600, seconds / 60 % 60);
    else if (seconds >= 60)
        snprintf(text, size, "%" PRIu64 "m %" PRIu64 "s left", seconds / 60, seconds % 60);
    else
        snprintf(text, size, "%" PRIu64 "s left", seconds);
}

static void draw_bar(uint32_t width, double share)
{
    const bool unicode = terminal_has_unicode();
    const bool colour = terminal_has_colour(STDERR_FILENO);
    const char *const full = unicode ? "\u2588" : "#";
    const char *const empty = unicode ? "\u2591" : ".";

    fputs(colour ? "\033[36m" : "", stderr);
    for (uint32_t cell = 1; cell <= width; cell++)
        fputs(cell <= share * width ? full : empty, stderr);
    fputs(colour ? "\033[0m" : "", stderr);
}

/* Stays short of the last column, as a line that wrapped could not be erased. */
static void draw(const char *label, double share, uint64_t elapsed_ns)
{
    const uint32_t columns = terminal_columns(STDERR_FILENO);
    const uint32_t bar = columns / 4 < WIDEST_BAR ? columns / 4 : WIDEST_BAR;
    char left[32];
    char text[TEXT_SIZE + 2 * sizeof left];

    format_time_left(left, sizeof left, share, elapsed_ns);
    snprintf(text, sizeof text, " %3.0f%%  %-12s  %s", floor(share * 100), left, label);
    fputc('\r', stderr);
    draw_bar(bar, share);
    for (uint32_t index = 0; text[index] != '\0' && bar + index + 1 < columns; index++)
        fputc(text[index] >= ' ' && text[index] <= '~' ? text[index] : '?', stderr);
    fputs(ERASE_REST, stderr);
    fflush(stderr);
}

void progress_start(struct progress *progress, uint64_t total, uint64_t budget_ns)
{
    *progress = (struct progress){
        .total = total,
        .budget_ns = budget_ns,
        .started_ns = monotonic_ns(),
        .enabled = terminal_is_smart(STDERR_FILENO),
    };
}

void progress_update(struct progress *progress, uint64_t done, const char *label_format, ...)
{
    if (!progress->enabled)
        return;

    const uint64_t now = monotonic_ns();
    const uint64_t elapsed_ns = now - progress->started_ns;
    char label[TEXT_SIZE];
    va_list values;

    if ((progress->visible && now - progress->drawn_ns < REDRAW_MS * NS_PER_MS) || !in_foreground())
        return;
    va_start(values, label_format);
    vsnprintf(label, sizeof label, label_format, values);
    va_end(values);
    draw(label, share_done(progress, done, elapsed_ns), elapsed_ns);
    progress->drawn_ns = now;
    progress->visible = true;
}

void progress_clear(struct progress *progress)
{
    if (progress->visible && in_foreground()) {
        fputs("\r" ERASE_REST, stderr);
        fflush(stderr);
    }
    progress->visible = false;
}
