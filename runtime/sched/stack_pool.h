// Guarded stacks of one size, cut from large mappings and kept for reuse.
//
// A task takes its stack when it first runs, which keeps few stacks in use and those warm. But
// running out of memory must be spawn's error, where the caller can act on it. So a stack is first
// reserved, which only counts, and taken later.
//
// Invariant RESERVED: the pool holds at least as many stacks as there are reservations that have
// not taken one. So take() cannot fail.
#pragma once

#include <baton/arch/atomic.h>

#include <cstddef>
#include <cstdint>

#include "base/spin_lock.h"

namespace baton::detail {

class stack_pool;

// Kept apart from the stack's memory, so that a stack nobody has run on costs no page.
struct stack {
    std::byte* bottom;
    stack* next;
    stack_pool* pool;
    // How far below its upper end the stack starts. This spreads stacks over the cache's sets.
    std::uint32_t offset;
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

    // All or nothing.
    [[nodiscard]] stack_shortage reserve(std::size_t count) noexcept;
    void unreserve(std::size_t count) noexcept;

    // Between the two, the caller keeps a reservation.
    stack& take() noexcept;
    void give_back(stack& used) noexcept;

    // give_back() and unreserve() in one.
    void release_one(stack& used) noexcept;

private:
    stack_shortage add_stack() noexcept;
    stack_shortage add_mapping() noexcept;
    int install_guard(stack& fresh, guard_method method) const noexcept;
    bool has_surplus() const noexcept;
    bool trim_batch() noexcept;

    const stack_geometry geometry_;
    const guard_method method_;
    stack_pool* older_pool_ = nullptr;

    spin_lock lock_;
    std::size_t stacks_ = 0;
    std::size_t reserved_ = 0;
    // Warm stacks have pages in memory, and cold ones have none.
    stack* warm_ = nullptr;
    stack* cold_ = nullptr;
    atomic<std::size_t> warm_count_;

    // What is left of the newest mapping.
    stack* unused_record_ = nullptr;
    std::byte* unused_slot_ = nullptr;
    std::size_t unused_slots_ = 0;
};

inline std::byte* stack::top() const noexcept {
    return bottom + pool->geometry().usable - offset;
}

}  // namespace baton::detail
