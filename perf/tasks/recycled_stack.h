#pragma once

#include <boost/context/stack_context.hpp>

namespace perf {

// A Boost.Context stack allocator that reuses stacks. Boost's own pooled_fixedsize_stack is not
// thread-safe, so it cannot serve fibers that end on another thread than they started on.
//
// The functions are out of line so that no fiber keeps a thread_local's address across a switch.
struct recycled_stack {
    static boost::context::stack_context allocate();
    static void deallocate(boost::context::stack_context& stack) noexcept;
};

}  // namespace perf
