// Locks that wait by trying again, and never park. They promise no order. docs/locks.md compares
// them.
#pragma once

#include <baton/detail/spinning.h>

#include <chrono>

namespace baton {

// These four keep their worker while they wait, until the time slice ends.
class tas_lock : public detail::basic_spin_lock<detail::test_and_set, detail::try_again> {};
class ttas_lock : public detail::basic_spin_lock<detail::test_and_set, detail::watch_with_backoff> {
};
class cas_lock : public detail::basic_spin_lock<detail::compare_and_swap, detail::try_again> {};
// On x86-64, which has no load-linked, this is cas_lock.
class llsc_lock
    : public detail::basic_spin_lock<detail::load_linked_store_conditional, detail::try_again> {};

// Yields after each failed try.
class yield_lock : public detail::basic_spin_lock<detail::test_and_set, detail::always_yield> {};

// Spins for `spin_time`, and then yields between looks.
class adaptive_lock
    : public detail::basic_spin_lock<detail::test_and_set, detail::spin_then_yield> {
public:
    constexpr adaptive_lock() noexcept : adaptive_lock(std::chrono::microseconds(2)) {}
    constexpr explicit adaptive_lock(std::chrono::nanoseconds spin_time) noexcept
        : basic_spin_lock(detail::spin_then_yield(spin_time)) {}
};

}  // namespace baton
