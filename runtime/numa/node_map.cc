#include "numa/node_map.h"

#include <algorithm>

#include "numa/topology.h"

namespace baton::detail {
namespace {

// Positions in machine::nodes.
using positions = std::vector<std::size_t>;

// Firmware may give no distances, or the same one for every pair.
unsigned distance_between(const machine& described, std::size_t from, std::size_t to) {
    const std::vector<unsigned>& known = described.nodes[from].distances;
    if (from == to)
        return 0;
    return to < known.size() ? std::max(known[to], 1U) : 1;
}

positions::const_iterator nearest(const machine& described, std::size_t from,
                                  const positions& candidates) {
    return std::ranges::min_element(
        candidates, {}, [&](std::size_t to) { return distance_between(described, from, to); });
}

}  // namespace

node_map::node_map(const machine& described) {
    positions counted;
    positions with_memory;
    for (std::size_t position = 0; position < described.nodes.size(); ++position) {
        const machine_node& node = described.nodes[position];
        if ((node.cpus & described.allowed_cpus).count() != 0 && counted.size() < most_numa_nodes)
            counted.push_back(position);
        if (node.has_memory)
            with_memory.push_back(position);
    }
    if (counted.empty())
        return;

    for (unsigned node = 0; node < counted.size(); ++node) {
        const std::size_t from = counted[node];
        entry& added = nodes_.emplace_back();
        if (!with_memory.empty())
            added.memory = described.nodes[*nearest(described, from, with_memory)].number;
        for (unsigned step = 0; step < counted.size(); ++step)
            added.neighbours.push_back(static_cast<unsigned>((node + step) % counted.size()));
        std::ranges::stable_sort(added.neighbours, {}, [&](unsigned to) {
            return distance_between(described, from, counted[to]);
        });
    }

    node_by_cpu_.resize(cpu_mask::capacity);
    for (std::size_t position = 0; position < described.nodes.size(); ++position) {
        const cpu_mask& cpus = described.nodes[position].cpus;
        const auto node =
            static_cast<std::uint8_t>(nearest(described, position, counted) - counted.cbegin());
        nodes_[node].cpus = nodes_[node].cpus | cpus;
        for (unsigned cpu = 0; cpu < cpu_mask::capacity; ++cpu) {
            if (cpus.contains(cpu))
                node_by_cpu_[cpu] = node;
        }
    }
}

}  // namespace baton::detail
