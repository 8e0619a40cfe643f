// The nodes of the CLH locks. A node outlives the call that queued it, because its successor is
// the one that frees it.
#pragma once

#include "locking/turn_signal.h"

namespace baton::detail {

struct alignas(arch::cache_line) clh_node {
    turn_signal turn;
    clh_node* next_free = nullptr;
    unsigned numa_node = 0;
};

// A node in the memory of the caller's NUMA node. Memory is mapped only when more nodes are in use
// at once than ever before.
BATON_API clh_node& take_clh_node() noexcept;
BATON_API void give_clh_node(clh_node& node) noexcept;

}  // namespace baton::detail
