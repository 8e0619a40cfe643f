// How many threads Baton knows, and how many of those could still wake another.
//
// A thread counts as asleep while it waits on its doorbell with no limit. It lowers the count after
// it has gone to sleep there, and whoever rings raises it first. So the count is never too low: at
// zero, every known thread sleeps and none has been rung.
#pragma once

#include <baton/arch/atomic.h>

#include <cstdint>

#include "base/futex.h"

namespace baton::detail {

class thread_census {
public:
    // Two that are equal show that nobody was woken, came or left between them.
    class count {
    public:
        explicit count(std::uint64_t word) noexcept : word_(word) {}
        long awake() const noexcept { return static_cast<long>(word_ % one_known); }
        long known() const noexcept { return static_cast<long>(word_ % one_change / one_known); }
        bool operator==(const count&) const = default;

    private:
        std::uint64_t word_;
    };

    // For the life of a thread that wakes others only when a known thread has asked it to.
    struct helper {
        helper() noexcept { helpers_.fetch_add(1, seq_cst); }
        helper(const helper&) = delete;
        helper& operator=(const helper&) = delete;
        ~helper() { helpers_.fetch_sub(1, seq_cst); }
    };

    static count read() noexcept { return count(word_.load(seq_cst)); }
    static long helpers() noexcept { return helpers_.load(seq_cst); }

    static void join() noexcept { change(one_change + one_known + one_awake); }
    static void leave() noexcept { change(one_change - one_known - one_awake); }
    static void count_sleep() noexcept { change(-one_awake); }
    static void count_wake() noexcept { change(one_change + one_awake); }

    // For the child of a fork, which has only the calling thread.
    static void start_again(bool knows_caller) noexcept {
        word_.store(knows_caller ? one_known + one_awake : 0, relaxed);
        helpers_.store(0, relaxed);
    }

    // Rung whenever the count of those awake falls to zero.
    static inline constinit doorbell all_asleep;

private:
    static constexpr std::uint64_t one_awake = 1;
    static constexpr std::uint64_t one_known = one_awake << 20;
    static constexpr std::uint64_t one_change = one_known << 20;

    static void change(std::uint64_t amount) noexcept {
        if (count(word_.fetch_add(amount, seq_cst) + amount).awake() == 0)
            all_asleep.ring();
    }

    static inline constinit atomic<std::uint64_t> word_;
    static inline constinit atomic<long> helpers_;
};

}  // namespace baton::detail
