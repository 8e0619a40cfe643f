// Which NUMA node the caller is on. Nodes are numbered densely from 0 (node_map.h).
//
// The topology is read once, when the library is loaded, and before that there is one node. So
// nothing here allocates or takes a lock, and any thread may ask at any time, inside a section too.
#pragma once

#include <baton/detail/api.h>

namespace baton::detail {

class node_map;
struct machine;

// On a larger machine, each further node counts as the nearest of these.
inline constexpr unsigned most_numa_nodes = 64;

// At least 1.
BATON_API unsigned numa_node_count() noexcept;

// Below numa_node_count(). A hint: the caller may be elsewhere by the time that it returns.
BATON_API unsigned current_numa_node() noexcept;

// Null if there is one node.
const node_map* numa_nodes() noexcept;

// For tests: replaces the topology for a scope, which must enclose every runtime and every thread
// that may ask meanwhile.
class BATON_API injected_topology {
public:
    // Answers for current_numa_node(), under the same rules.
    using locator = unsigned (*)();

    // That many nodes, all equally far apart. They share the real processors and memory.
    injected_topology(unsigned nodes, locator current_node);
    // With no locator, the caller's real processor decides.
    explicit injected_topology(const machine& described, locator current_node = nullptr);

    injected_topology(const injected_topology&) = delete;
    injected_topology& operator=(const injected_topology&) = delete;
    ~injected_topology();

private:
    const node_map* outer_nodes_;
    locator outer_locator_;
};

}  // namespace baton::detail
