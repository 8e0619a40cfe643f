// The nodes that this process runs on, numbered densely from 0 in the kernel's order.
//
// A node counts if it has an allowed processor. The processors of any other node go to the nearest
// one that counts, so that a thread which gets there later still has an answer.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "numa/machine.h"

namespace baton::detail {

class node_map {
public:
    // It may come out with no nodes.
    explicit node_map(const machine& described);

    unsigned size() const noexcept { return static_cast<unsigned>(nodes_.size()); }

    unsigned node_of(unsigned cpu) const noexcept {
        return cpu < node_by_cpu_.size() ? node_by_cpu_[cpu] : 0;
    }

    const cpu_mask& cpus(unsigned node) const noexcept { return nodes_[node].cpus; }

    // The kernel's number for the nearest node that has memory.
    std::optional<unsigned> memory(unsigned node) const noexcept { return nodes_[node].memory; }

    // Every node, starting with this one. Equally distant ones follow on from it, round the ring,
    // so that no node is everybody's first neighbour.
    std::span<const unsigned> nearest_first(unsigned node) const noexcept {
        return nodes_[node].neighbours;
    }

private:
    struct entry {
        cpu_mask cpus;
        std::optional<unsigned> memory;
        std::vector<unsigned> neighbours;
    };

    std::vector<entry> nodes_;
    std::vector<std::uint8_t> node_by_cpu_;
};

}  // namespace baton::detail
