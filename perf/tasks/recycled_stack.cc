// Each thread keeps a few stacks without a lock. The rest go through a shared pool in batches, or
// they would pile up on a thread that ends more fibers than it starts. None is ever freed.
#include "recycled_stack.h"

#include <boost/context/fixedsize_stack.hpp>

#include <array>
#include <cstddef>
#include <mutex>
#include <vector>

namespace perf {

namespace {

using boost::context::stack_context;

constexpr std::size_t batch = 32;

// Trivially destructible, because a thread's scheduler returns stacks while the thread exits.
struct thread_cache {
    std::array<stack_context, 2 * batch> stacks{};
    std::size_t size = 0;
};

constinit thread_local thread_cache cache;

std::mutex pool_lock;
std::vector<stack_context> pool;

}  // namespace

stack_context recycled_stack::allocate() {
    if (cache.size == 0) {
        const std::lock_guard hold(pool_lock);
        for (; cache.size < batch && !pool.empty(); pool.pop_back())
            cache.stacks[cache.size++] = pool.back();
    }
    if (cache.size == 0)
        return boost::context::fixedsize_stack().allocate();
    return cache.stacks[--cache.size];
}

void recycled_stack::deallocate(stack_context& stack) noexcept {
    if (cache.size == cache.stacks.size()) {
        const std::lock_guard hold(pool_lock);
        while (cache.size > batch)
            pool.push_back(cache.stacks[--cache.size]);
    }
    cache.stacks[cache.size++] = stack;
}

}  // namespace perf
