// Boost's lock-free stack, as it is installed. Its head carries a 16-bit tag.
#include <boost/lockfree/stack.hpp>
#include <reusectl/adapter.h>

using Stack = boost::lockfree::stack<uint64_t>;

void *reusectl_stack_new(const reusectl_config *)
{
    return new Stack(8);
}

bool reusectl_stack_put(void *self, uint32_t, uint64_t value)
{
    return static_cast<Stack *>(self)->bounded_push(value);
}

bool reusectl_stack_take(void *self, uint32_t, uint64_t *value)
{
    return static_cast<Stack *>(self)->pop(*value);
}
