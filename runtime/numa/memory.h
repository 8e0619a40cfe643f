// Memory on a NUMA node. Nothing here calls malloc, takes a lock or prints.
//
// A node is a preference. Pages come from elsewhere if it is full, if the user has set a memory
// policy, or if the kernel refuses ours.
#pragma once

#include <cstddef>

namespace baton::detail {

// Zeroed pages, to be freed with munmap. Null if there is no memory.
void* map_on_numa_node(std::size_t bytes, unsigned node) noexcept;

// For the pages of a mapped range that are not in memory yet.
void prefer_numa_node(void* start, std::size_t bytes, unsigned node) noexcept;

}  // namespace baton::detail
