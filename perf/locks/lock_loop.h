// The one loop that measures every lock.
//
// Waits are timed only while the crew warms up, so the cost includes no clock read. A wait that
// begins then is timed to its end, even if it lasts the whole run.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <concepts>
#include <mutex>
#include <vector>

#include "crew.h"

namespace perf {

// Each step is a shift, an exclusive or and a multiplication, and needs the step before.
inline constexpr count steps_inside = 2;
inline constexpr count steps_outside = 8;

// A lock that gives each contender a handle of its own.
template <class Lock>
concept has_parties = requires(Lock lock) {
    lock.party(0);
};

template <class Lock>
class lock_loop {
public:
    static void measure(const plan& chosen) { lock_loop(chosen).run(); }

private:
    using clock = std::chrono::steady_clock;

    // Atomic, so that the compiler keeps the work on its side of the lock calls, and so that a
    // broken lock gives a wrong count and not undefined behaviour.
    class word {
    public:
        count get() const { return value_.load(std::memory_order_relaxed); }
        void set(count value) { value_.store(value, std::memory_order_relaxed); }

    private:
        std::atomic<count> value_{0};
    };

    explicit lock_loop(const plan& chosen)
        : lock_(make_lock(static_cast<std::ptrdiff_t>(chosen.members))),
          crew_(chosen),
          longest_waits_(chosen.members) {}

    static Lock make_lock(std::ptrdiff_t parties) {
        if constexpr (has_parties<Lock> && std::constructible_from<Lock, std::ptrdiff_t>)
            return Lock(parties);
        else
            return Lock();
    }

    auto& handle_of(count index) {
        if constexpr (has_parties<Lock>)
            return lock_.party(static_cast<std::ptrdiff_t>(index));
        else
            return lock_;
    }

    static void holding(auto& handle, auto body) {
        if constexpr (requires { handle.lock(); }) {
            const std::lock_guard hold(handle);
            body();
        } else {
            handle.atomically([&](auto&) { body(); });
        }
    }

    static count stir(count value, count steps) {
        for (; steps != 0; --steps)
            value = (value ^ (value >> 32)) * 0x9e3779b97f4a7c15;
        return value;
    }

    // The work inside and outside forms one chain, so the processor cannot overlap rounds.
    void one_round(auto& handle, word& own, auto on_entry) {
        holding(handle, [&] {
            // If two are inside at once, one of their increments is lost.
            const count entries = entries_.get();
            on_entry();
            const count value = stir(value_.get() + own.get() + entries, steps_inside);
            value_.set(value);
            own.set(value);
            entries_.set(entries + 1);
        });
        own.set(stir(own.get(), steps_outside));
    }

    // Flattened, so that every lock's inline code is inlined, whatever its size.
    [[gnu::flatten]] void contend(count index) {
        auto& handle = handle_of(index);
        word own;
        count done = 0;
        clock::duration longest{};
        while (crew_.now() == crew::stage::warming) {
            const auto asked = clock::now();
            one_round(handle, own, [&] { longest = std::max(longest, clock::now() - asked); });
            crew_.set_tally(index, ++done);
        }
        while (crew_.now() != crew::stage::over) {
            one_round(handle, own, [] {});
            crew_.set_tally(index, ++done);
        }
        longest_waits_[index] = longest;
    }

    void run() {
        const crew::measurement result = crew_.run([this](count index) { contend(index); });
        check("mutual exclusion is broken: the count kept under the lock", entries_.get(),
              crew_.sum_of_tallies());
        const auto [fewest, most] = std::ranges::minmax(result.shares);
        print_result(
            result.total, result.elapsed,
            {{"contenders", result.shares.size()},
             {"fewest", fewest},
             {"most", most},
             {"longest_wait_ns", static_cast<count>(std::ranges::max(longest_waits_).count())},
             {"steps_inside", steps_inside},
             {"steps_outside", steps_outside}});
    }

    // The data never shares a cache line with the lock, however small the lock is.
    alignas(apart) Lock lock_;
    alignas(apart) word entries_;
    word value_;
    crew crew_;
    std::vector<std::chrono::nanoseconds> longest_waits_;
};

}  // namespace perf
