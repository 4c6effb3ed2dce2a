#include "engine/real/hardware.h"

#include <linux/perf_event.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static int open_counter(uint64_t event)
{
    const struct perf_event_attr attributes = {
        .type = PERF_TYPE_HARDWARE,
        .size = sizeof attributes,
        .config = event,
        .read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING,
        .disabled = 1,
        .inherit = 1,
        .exclude_kernel = 1,
        .exclude_hv = 1,
    };

    return (int)syscall(SYS_perf_event_open, &attributes, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
}

struct hardware_counters hardware_open(bool wanted)
{
    if (!wanted)
        return (struct hardware_counters){-1, -1};
    return (struct hardware_counters){open_counter(PERF_COUNT_HW_CPU_CYCLES),
                                      open_counter(PERF_COUNT_HW_CACHE_MISSES)};
}

void hardware_start(const struct hardware_counters *counters)
{
    if (counters->cycles >= 0)
        ioctl(counters->cycles, PERF_EVENT_IOC_ENABLE, 0);
    if (counters->cache_misses >= 0)
        ioctl(counters->cache_misses, PERF_EVENT_IOC_ENABLE, 0);
}

/* A counter that had to share the hardware is scaled up to the whole time. */
static int64_t read_counter(int counter)
{
    struct {
        uint64_t count;
        uint64_t enabled_ns;
        uint64_t running_ns;
    } reading;

    if (counter < 0 || read(counter, &reading, sizeof reading) != sizeof reading ||
        reading.running_ns == 0 || reading.count == 0)
        return -1;
    return (int64_t)((double)reading.count * (double)reading.enabled_ns /
                     (double)reading.running_ns);
}

void hardware_stop(const struct hardware_counters *counters, struct costs *costs)
{
    costs->cycles = read_counter(counters->cycles);
    costs->cache_misses = read_counter(counters->cache_misses);
}
