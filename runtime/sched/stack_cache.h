// A worker's own few stacks and reservations, so that most tasks never touch the pool's lock.
#pragma once

#include <algorithm>
#include <cstddef>

#include "sched/stack_pool.h"

namespace baton::detail {

// The cache holds a reservation for each stack that it has room for, since other workers cannot
// reach those stacks (RESERVED). It keeps only stacks of its own NUMA node.
class stack_cache {
public:
    stack_cache(stack_pool& pool, unsigned numa_node) noexcept
        : pool_(pool),
          room_(std::min(most_stacks, most_bytes / pool.geometry().size)),
          numa_node_(numa_node) {
        if (pool_.reserve(room_, numa_node_))
            room_ = 0;
    }

    stack_cache(const stack_cache&) = delete;
    stack_cache& operator=(const stack_cache&) = delete;

    ~stack_cache() {
        while (count_ != 0)
            pool_.give_back(take());
        pool_.unreserve(room_ + spare_reservations_);
    }

    bool serves(const stack_pool* pool) const noexcept { return pool == &pool_; }

    stack_pool& pool() const noexcept { return pool_; }

    // False if it would have to ask the pool.
    bool reserve_at_hand() noexcept {
        if (spare_reservations_ == 0)
            return false;
        --spare_reservations_;
        return true;
    }

    [[nodiscard]] stack_shortage reserve() noexcept {
        if (spare_reservations_ == 0) [[unlikely]] {
            if (room_ == 0 || pool_.reserve(room_, numa_node_))
                return pool_.reserve(1, numa_node_);
            spare_reservations_ = room_;
        }
        --spare_reservations_;
        return {};
    }

    void unreserve() noexcept {
        if (++spare_reservations_ > 2 * room_) [[unlikely]] {
            pool_.unreserve(spare_reservations_ - room_);
            spare_reservations_ = room_;
        }
    }

    stack& take() noexcept {
        if (count_ == 0) [[unlikely]]
            return pool_.take(numa_node_);
        stack& taken = *stacks_;
        stacks_ = taken.next;
        --count_;
        return taken;
    }

    void give_back(stack& used) noexcept {
        if (count_ == room_ || used.numa_node != numa_node_) [[unlikely]]
            return pool_.give_back(used);
        used.next = stacks_;
        stacks_ = &used;
        ++count_;
    }

private:
    static constexpr std::size_t most_stacks = 32;
    static constexpr std::size_t most_bytes = std::size_t{8} << 20;

    stack_pool& pool_;
    std::size_t room_;
    const unsigned numa_node_;
    stack* stacks_ = nullptr;
    std::size_t count_ = 0;
    std::size_t spare_reservations_ = 0;
};

}  // namespace baton::detail
