/*
 * A test program, which needs no adapter and no header of ours: each run is one call of main().
 *
 * Its lock tests the flag and then sets it, in two steps, so two threads can both get in.
 */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

enum { THREADS = 2 };

static atomic_bool locked;
static int total;

static void *add_one(void *unused)
{
    while (atomic_load(&locked))
        continue;
    atomic_store(&locked, 1);
    total = total + 1;
    atomic_store(&locked, 0);
    return unused;
}

int main(void)
{
    pthread_t threads[THREADS];

    for (size_t index = 0; index < THREADS; index++)
        pthread_create(&threads[index], NULL, add_one, NULL);
    for (size_t index = 0; index < THREADS; index++)
        pthread_join(threads[index], NULL);
    assert(total == THREADS);
    return 0;
}
