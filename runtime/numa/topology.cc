#include "numa/topology.h"

#include <baton/arch/atomic.h>
#include <sched.h>

#include <memory>
#include <new>

#include "base/errno_guard.h"
#include "numa/node_map.h"

namespace baton::detail {
namespace {

// The real one is never destroyed, since threads may outlive main.
constinit atomic<const node_map*> active_nodes;
constinit injected_topology::locator active_locator = nullptr;

// Release: pairs with the acquire in numa_nodes().
void activate(const machine& described) {
    auto nodes = std::make_unique<node_map>(described);
    active_nodes.store(nodes->size() > 1 ? nodes.release() : nullptr, release);
}

// The priority puts it before the program's own constructors in a static link too.
[[gnu::constructor(101)]] void read_topology() noexcept {
    try {
        activate(read_machine());
    } catch (const std::bad_alloc&) {
        return;
    }
}

machine even_machine(unsigned nodes) {
    const cpu_mask cpus = cpu_mask::of_this_thread();
    return {std::vector<machine_node>(nodes, {.cpus = cpus, .has_memory = false}), cpus};
}

}  // namespace

const node_map* numa_nodes() noexcept {
    return active_nodes.load(acquire);
}

unsigned numa_node_count() noexcept {
    const node_map* nodes = numa_nodes();
    return nodes ? nodes->size() : 1;
}

unsigned current_numa_node() noexcept {
    const node_map* nodes = numa_nodes();
    if (!nodes)
        return 0;
    if (active_locator) [[unlikely]]
        return active_locator() % nodes->size();
    const errno_guard keep;
    return nodes->node_of(static_cast<unsigned>(sched_getcpu()));
}

injected_topology::injected_topology(unsigned nodes, locator current_node)
    : injected_topology(even_machine(nodes), current_node) {}

injected_topology::injected_topology(const machine& described, locator current_node)
    : outer_nodes_(numa_nodes()), outer_locator_(active_locator) {
    activate(described);
    active_locator = current_node;
}

injected_topology::~injected_topology() {
    active_locator = outer_locator_;
    delete active_nodes.exchange(outer_nodes_, acq_rel);
}

}  // namespace baton::detail
