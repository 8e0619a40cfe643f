// Stacks for code that runs on a strand's time, but not on its stack.
#pragma once

#include <cstddef>

namespace baton::detail {

struct stack;

// Zero is the default size. Throws std::system_error if there is no memory.
stack& take_coroutine_stack(std::size_t size);
void release_coroutine_stack(stack& used) noexcept;

}  // namespace baton::detail
