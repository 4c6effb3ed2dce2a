/* Store buffering with fences, which never fails. bench/relacy.cpp is the same test. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

static atomic_int words[2];
static int found[2];

static void *run(void *argument)
{
    const ptrdiff_t index = (int *)argument - found;

    atomic_store_explicit(&words[index], 1, memory_order_relaxed);
    atomic_thread_fence(memory_order_seq_cst);
    found[index] = atomic_load_explicit(&words[1 - index], memory_order_relaxed);
    return NULL;
}

int main(void)
{
    pthread_t threads[2];

    for (int index = 0; index < 2; index++)
        pthread_create(&threads[index], NULL, run, &found[index]);
    for (int index = 0; index < 2; index++)
        pthread_join(threads[index], NULL);
    assert(found[0] + found[1] != 0);
    return 0;
}
