// The parts of the spin locks: ways to try for the flag, and ways to wait between tries.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/arch/cpu.h>
#include <baton/detail/api.h>
#include <baton/detail/lock_watch.h>

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace baton::detail {

// A yield that is safe in any spin loop: inside a no_preemption guard it keeps the worker.
BATON_API void make_way() noexcept;

BATON_API void run_contended(const char* kind, const void* lock, void (*wait)(void*) noexcept,
                             void* context) noexcept;

// Runs a lock's slow path where the profiler and the probes see it. `kind` is a literal.
template <class Wait>
void contend(const char* kind, const void* lock, Wait wait) noexcept {
    run_contended(
        kind, lock, [](void* own) noexcept { (*static_cast<Wait*>(own))(); }, &wait);
}

using spin_flag = atomic<std::uint32_t>;

// Each try is an acquire, which pairs with the release in basic_spin_lock::unlock().

struct test_and_set {
    static bool attempt(spin_flag& flag) noexcept { return flag.exchange(1, acquire) == 0; }
};

struct compare_and_swap {
    static bool attempt(spin_flag& flag) noexcept {
        std::uint32_t free = 0;
        return flag.compare_exchange(free, 1, acquire);
    }
};

struct load_linked_store_conditional {
    // A store-conditional may fail although the lock is free.
    static bool attempt(spin_flag& flag) noexcept {
        while (!flag.store_conditional_if(0, 1, acquire)) {
            if (flag.load(relaxed) != 0)
                return false;
        }
        return true;
    }
};

// A waiter is copied from the lock for each acquisition, and called after each failed try.

struct try_again {
    void operator()(const spin_flag&) const noexcept { spin_for_other(); }
};

// Reads share the cache line, where tries would take it from the owner. Backing off keeps the
// waiters from all trying at the same moment.
class watch_with_backoff {
public:
    void operator()(const spin_flag& flag) noexcept {
        do {
            for (unsigned left = pauses_; left != 0; --left)
                arch::spin_hint();
            switch_point(step_kind::spin);
            pauses_ = std::min(2 * pauses_, 128U);
        } while (flag.load(relaxed) != 0);
    }

private:
    unsigned pauses_ = 1;
};

struct always_yield {
    void operator()(const spin_flag&) const noexcept { make_way(); }
};

class spin_then_yield {
public:
    constexpr explicit spin_then_yield(std::chrono::nanoseconds spin_time) noexcept
        : spin_time_(spin_time) {}

    void operator()(const spin_flag& flag) const noexcept {
        const auto start = std::chrono::steady_clock::now();
        do {
            if (std::chrono::steady_clock::now() - start < spin_time_)
                spin_for_other();
            else
                make_way();
        } while (flag.load(relaxed) != 0);
    }

private:
    std::chrono::nanoseconds spin_time_;
};

template <class Try, class Waiter>
class basic_spin_lock : watched_lock<wait_kind::spin_lock> {
public:
    constexpr basic_spin_lock() noexcept = default;

    void lock() noexcept {
        before_lock();
        if (Try::attempt(flag_)) [[likely]]
            return;
        contend("spin lock", this, [this] {
            Waiter wait = waiter_;
            do {
                wait(flag_);
            } while (!Try::attempt(flag_));
        });
    }

    bool try_lock() noexcept {
        return watched_try([this] { return Try::attempt(flag_); });
    }
    void unlock() noexcept {
        before_unlock();
        flag_.store(0, release);
    }

protected:
    constexpr explicit basic_spin_lock(Waiter waiter) noexcept : waiter_(waiter) {}

private:
    spin_flag flag_;
    [[no_unique_address]] Waiter waiter_;
};

// For the locks that serve waiters in turn. There, one waiter that is not running holds up all the
// others, so they spin only briefly before they make way for it.
template <class Condition>
void wait_for_turn(Condition has_come) noexcept {
    for (unsigned spins = 0; !has_come();) {
        if (spins < 256) {
            ++spins;
            spin_for_other();
        } else {
            make_way();
        }
    }
}

}  // namespace baton::detail
