// Boost's lock-free queue, as it is installed. Its head, tail and links carry 16-bit tags.
#include <boost/lockfree/queue.hpp>
#include <reusectl/adapter.h>

using Queue = boost::lockfree::queue<uint64_t>;

void *reusectl_queue_new(const reusectl_config *)
{
    return new Queue(8);
}

bool reusectl_queue_put(void *self, uint32_t, uint64_t value)
{
    return static_cast<Queue *>(self)->bounded_push(value);
}

bool reusectl_queue_take(void *self, uint32_t, uint64_t *value)
{
    return static_cast<Queue *>(self)->pop(*value);
}
