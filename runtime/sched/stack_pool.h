// Guarded stacks of one size, cut from large mappings and kept for reuse.
//
// A task takes its stack when it first runs, which keeps few stacks in use and those warm. But
// running out of memory must be spawn's error, where the caller can act on it. So a stack is first
// reserved, which only counts, and taken later.
//
// Invariant RESERVED: the pool holds at least as many stacks as there are reservations that have
// not taken one. So take() cannot fail.
//
// Each NUMA node has a shelf of stacks, with mappings of its own. A reservation is for no shelf in
// particular, since nobody knows yet where the task will run. So take() may have to restock its
// shelf, and if that fails it settles for another node's stack.
#pragma once

#include <baton/arch/atomic.h>

#include <array>
#include <cstddef>
#include <cstdint>

#include "base/spin_lock.h"
#include "numa/topology.h"

namespace baton::detail {

class stack_pool;

// Kept apart from the stack's memory, so that a stack nobody has run on costs no page.
struct stack {
    std::byte* bottom;
    stack* next;
    stack_pool* pool;
    // How far below its upper end the stack starts. This spreads stacks over the cache's sets.
    std::uint32_t offset;
    std::uint16_t numa_node;
    bool guarded;

    std::byte* top() const noexcept;
};

// One slot of a mapping, from low addresses to high: guard, usable part.
struct stack_geometry {
    static constexpr std::size_t least_size = std::size_t{16} << 10;
    static constexpr std::size_t most_size = std::size_t{1} << 46;

    static stack_geometry for_size(std::size_t requested, std::size_t page) noexcept;

    // What the user is promised.
    std::size_t size;
    // One page more, which holds stack::offset.
    std::size_t usable;
    std::size_t guard;

    std::size_t slot() const noexcept { return guard + usable; }
};

enum class guard_method : std::uint8_t {
    // MADV_GUARD_INSTALL (Linux 6.13): a mark in the page table.
    marker,
    // mprotect: two more mappings a stack, counted against vm.max_map_count.
    protection,
};

guard_method best_guard_method() noexcept;

// Why a reservation failed. raise() allocates, so it waits until the caller has left the runtime.
struct stack_shortage {
    int error = 0;
    bool in_guard = false;

    explicit operator bool() const noexcept { return error != 0; }
    [[noreturn]] void raise(const stack_pool& pool) const;
};

class stack_pool {
public:
    stack_pool(stack_geometry geometry, guard_method method) noexcept
        : geometry_(geometry), method_(method) {}

    // The process's pool for that size. Pools last as long as the process.
    static stack_pool& for_size(std::size_t requested);

    // Gives the memory of some long-unused stacks back to the kernel. False if there were none.
    static bool trim_some() noexcept;
    static bool any_to_trim() noexcept;

    const stack_geometry& geometry() const noexcept { return geometry_; }

    // All or nothing. `node` is a guess at where the stacks will be taken.
    [[nodiscard]] stack_shortage reserve(std::size_t count,
                                         unsigned node = current_numa_node()) noexcept;
    void unreserve(std::size_t count) noexcept;

    // Between the two, the caller keeps a reservation.
    stack& take(unsigned node = current_numa_node()) noexcept;
    void give_back(stack& used) noexcept;

    // give_back() and unreserve() in one.
    void release_one(stack& used) noexcept;

private:
    struct shelf {
        // Warm stacks have pages in memory, and cold ones have none.
        stack* warm = nullptr;
        stack* cold = nullptr;
        std::size_t warm_count = 0;

        std::size_t mapped_slots = 0;
        // What is left of the newest mapping.
        stack* unused_record = nullptr;
        std::byte* unused_slot = nullptr;
        std::size_t unused_slots = 0;

        bool has_stacks() const noexcept { return warm || cold; }
    };

    shelf& restock(unsigned node) noexcept;
    bool move_cold_stack_to(unsigned node) noexcept;
    stack& pop_warm(shelf& from) noexcept;
    stack_shortage add_stack_near(unsigned node) noexcept;
    stack_shortage add_stack(unsigned node) noexcept;
    stack_shortage add_mapping(unsigned node) noexcept;
    int install_guard(stack& fresh, guard_method method) const noexcept;
    bool has_surplus() const noexcept;
    bool trim_batch() noexcept;

    const stack_geometry geometry_;
    const guard_method method_;
    stack_pool* older_pool_ = nullptr;

    spin_lock lock_;
    std::size_t stacks_ = 0;
    std::size_t reserved_ = 0;
    // On all shelves.
    atomic<std::size_t> warm_count_;
    std::array<shelf, most_numa_nodes> shelves_;
};

inline std::byte* stack::top() const noexcept {
    return bottom + pool->geometry().usable - offset;
}

}  // namespace baton::detail
