#pragma once

#include <cstddef>

namespace baton::detail {

// Asks that the range's new pages come from the node with the kernel's number `number`, while that
// has any. Does nothing if the calling thread has a memory policy, or if the kernel refuses.
void prefer_kernel_node(void* start, std::size_t bytes, unsigned number) noexcept;

}  // namespace baton::detail
