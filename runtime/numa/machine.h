// The NUMA nodes as the kernel describes them, odd ones included.
#pragma once

#include <vector>

#include "numa/cpu_mask.h"

namespace baton::detail {

struct machine_node {
    // The kernel's. There may be gaps.
    unsigned number = 0;
    cpu_mask cpus;
    // Memory that this process may use.
    bool has_memory = true;
    // To each node, in the machine's order. Empty if unknown.
    std::vector<unsigned> distances{};
};

struct machine {
    std::vector<machine_node> nodes;
    cpu_mask allowed_cpus;
};

// No nodes, unless there are several and the kernel tells about them. Prints nothing.
machine read_machine();

}  // namespace baton::detail
