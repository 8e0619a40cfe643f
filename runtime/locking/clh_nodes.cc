#include "locking/clh_nodes.h"

#include <array>
#include <mutex>
#include <new>
#include <utility>

#include "numa/memory.h"
#include "numa/topology.h"

namespace baton::detail {
namespace {

struct alignas(arch::cache_line) node_pool {
    spin_lock lock;
    clh_node* free = nullptr;

    void push(clh_node& node) noexcept { node.next_free = std::exchange(free, &node); }
};

constinit std::array<node_pool, most_numa_nodes> pools;

void refill(node_pool& pool, unsigned numa_node) noexcept {
    constexpr std::size_t count = 1024;
    auto* memory = static_cast<clh_node*>(map_on_numa_node(count * sizeof(clh_node), numa_node));
    if (!memory)
        fatal("no memory for a clh_lock's queue");
    for (std::size_t index = 0; index < count; ++index)
        pool.push(*::new (memory + index) clh_node{.turn{}, .numa_node = numa_node});
}

void return_to_pool(void* spare) noexcept {
    clh_node& node = *static_cast<clh_node*>(spare);
    const section inside;
    node_pool& pool = pools[node.numa_node];
    const std::lock_guard hold(pool.lock);
    pool.push(node);
}

}  // namespace

// Each thread keeps one node at hand. A task cannot change its thread in here.
clh_node& take_clh_node() noexcept {
    carrier& host = *current_strand().host;
    const unsigned numa_node = current_numa_node();
    auto* node = static_cast<clh_node*>(std::exchange(host.spare.item, nullptr));
    if (node && node->numa_node != numa_node)
        return_to_pool(std::exchange(node, nullptr));
    if (!node) {
        const section inside;
        node_pool& pool = pools[numa_node];
        const std::lock_guard hold(pool.lock);
        if (!pool.free)
            refill(pool, numa_node);
        node = std::exchange(pool.free, pool.free->next_free);
    }
    node->turn.reset();
    return *node;
}

void give_clh_node(clh_node& node) noexcept {
    carrier& host = *current_strand().host;
    if (host.spare.item)
        return_to_pool(&node);
    else
        host.spare = {&node, return_to_pool};
}

}  // namespace baton::detail
