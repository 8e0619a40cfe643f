// Which node each of a runtime's workers belongs to, and where its thread may run.
#pragma once

#include <sys/types.h>

#include <optional>
#include <span>
#include <vector>

#include "numa/cpu_mask.h"

namespace baton::detail {

// The workers of one node, whose indices are consecutive.
struct worker_group {
    unsigned first = 0;
    unsigned size = 0;
};

class placement {
public:
    // Spreads the workers over the nodes in proportion to their `allowed` processors. Ties favour
    // `home_node`, so that processes with few workers do not all crowd on node 0.
    placement(unsigned workers, const cpu_mask& allowed, unsigned home_node);

    unsigned node_of(unsigned worker) const noexcept;

    // Every node that has workers, starting with this one.
    std::span<const worker_group> nearest_first(unsigned node) const noexcept {
        return nodes_[node].neighbours;
    }

    // Confines the calling thread, which was last given to node `from`, to the processors of `to`.
    // An affinity that the user has changed since is left alone. `witness` is a thread that was
    // never given to a node, or 0: it shows a change to the whole process that the caller's cannot.
    void move_this_thread(std::optional<unsigned> from, unsigned to, pid_t witness) const noexcept;

private:
    struct share {
        cpu_mask cpus;
        worker_group workers;
        std::vector<worker_group> neighbours;
    };

    void apportion(unsigned workers, unsigned home_node);

    cpu_mask allowed_;
    std::vector<share> nodes_;
};

}  // namespace baton::detail
