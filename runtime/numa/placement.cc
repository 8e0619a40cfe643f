#include "numa/placement.h"

#include "numa/node_map.h"
#include "numa/topology.h"

namespace baton::detail {

placement::placement(unsigned workers, const cpu_mask& allowed, unsigned home_node)
    : allowed_(allowed), nodes_(numa_node_count()) {
    const node_map* map = numa_nodes();
    if (!map) {
        nodes_[0] = {allowed, {0, workers}, {{0, workers}}};
        return;
    }
    for (unsigned node = 0; node < nodes_.size(); ++node)
        nodes_[node].cpus = map->cpus(node) & allowed;
    apportion(workers, home_node);
    for (unsigned node = 0; node < nodes_.size(); ++node) {
        for (const unsigned other : map->nearest_first(node)) {
            if (nodes_[other].workers.size != 0)
                nodes_[node].neighbours.push_back(nodes_[other].workers);
        }
    }
}

// By Sainte-Laguë's method: the next worker goes to the highest processors / (2 * workers + 1).
void placement::apportion(unsigned workers, unsigned home_node) {
    std::vector<unsigned> cpus;
    cpus.reserve(nodes_.size());
    for (const share& each : nodes_)
        cpus.push_back(each.cpus.count());
    const auto divisor = [&](unsigned node) { return 2 * nodes_[node].workers.size + 1; };
    for (; workers != 0; --workers) {
        unsigned best = home_node;
        for (const unsigned node : numa_nodes()->nearest_first(home_node)) {
            if (cpus[node] * divisor(best) > cpus[best] * divisor(node))
                best = node;
        }
        ++nodes_[best].workers.size;
    }
    unsigned next = 0;
    for (share& each : nodes_) {
        each.workers.first = next;
        next += each.workers.size;
    }
}

unsigned placement::node_of(unsigned worker) const noexcept {
    unsigned node = 0;
    while (worker >= nodes_[node].workers.first + nodes_[node].workers.size)
        ++node;
    return node;
}

void placement::move_this_thread(std::optional<unsigned> from, unsigned to,
                                 pid_t witness) const noexcept {
    const cpu_mask& expected = from ? nodes_[*from].cpus : allowed_;
    const cpu_mask& wanted = nodes_[to].cpus;
    if (from == to || wanted == expected || cpu_mask::of_this_thread() != expected)
        return;
    // If the kernel refuses, the worker runs wherever its thread may.
    if (witness == 0 || cpu_mask::of_thread(witness) == allowed_)
        wanted.confine_this_thread();
}

}  // namespace baton::detail
