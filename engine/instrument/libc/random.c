/*
 * Random numbers. rand() and its kin give the real library's sequences, from state that a snapshot
 * holds. What would come from the kernel or the processor comes from the trial's seed.
 */
#include "engine/child/state.h"
#include "engine/instrument/libc/libc.h"

#include <reusectl/workload.h>

#include <stdlib.h>

static uint64_t entropy_drawn RUN_STATE;
static struct random_data generator RUN_STATE;
static char generator_table[128] RUN_STATE;
static struct drand48_data generator48 RUN_STATE;

static uint32_t draw_entropy(void)
{
    uint64_t state = libc_options.seed + entropy_drawn++;

    return (uint32_t)reusectl_random(&state);
}

void random_fill(void *bytes, size_t size)
{
    for (size_t index = 0; index < size; index++)
        ((unsigned char *)bytes)[index] = (unsigned char)draw_entropy();
}

static ssize_t get_random(void *bytes, size_t size)
{
    random_fill(bytes, size);
    return (ssize_t)size;
}

static int get_entropy(void *bytes, size_t size)
{
    random_fill(bytes, size);
    return 0;
}

static uint32_t draw_below(uint32_t bound)
{
    return (uint32_t)((uint64_t)draw_entropy() * bound >> 32);
}

static void seed(uint32_t value)
{
    generator = (struct random_data){0};
    initstate_r(value, generator_table, sizeof generator_table, &generator);
}

static long draw(void)
{
    int32_t value;

    if (!generator.state)
        seed(1);
    random_r(&generator, &value);
    return value;
}

static void seed48_from(long value)
{
    srand48_r(value, &generator48);
}

static double draw48_fraction(void)
{
    double value;

    drand48_r(&generator48, &value);
    return value;
}

static long draw48(void)
{
    long value;

    lrand48_r(&generator48, &value);
    return value;
}

static long draw48_signed(void)
{
    long value;

    mrand48_r(&generator48, &value);
    return value;
}

const struct stand_in random_stand_ins[] = {
    STAND_IN("getrandom", get_random),
    STAND_IN("getentropy", get_entropy),
    STAND_IN("arc4random", draw_entropy),
    STAND_IN("arc4random_buf", random_fill),
    STAND_IN("arc4random_uniform", draw_below),
    STAND_IN("_ZNSt13random_device9_M_getvalEv", draw_entropy),
    STAND_IN("srand", seed),
    STAND_IN("srandom", seed),
    STAND_IN("rand", draw),
    STAND_IN("random", draw),
    STAND_IN("srand48", seed48_from),
    STAND_IN("drand48", draw48_fraction),
    STAND_IN("lrand48", draw48),
    STAND_IN("mrand48", draw48_signed),
    {0},
};
