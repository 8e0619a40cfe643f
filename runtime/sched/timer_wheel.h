// Timers in a hierarchical wheel: adding and cancelling take constant time and never allocate.
//
// Time is counted in ticks of 1,024 ns, written in base 64. A timer lies on the level of the
// highest digit in which its tick differs from the wheel's, in the slot of that digit. So all of a
// lower level is due before any of a higher one. When a slot's time comes, its timers move down.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/deadline.h>
#include <baton/detail/list.h>

#include <array>
#include <cstdint>
#include <mutex>

#include "base/spin_lock.h"

namespace baton::detail {

class parker;
struct strand;

struct timer : list_link<timer> {
    static constexpr std::uint16_t not_set = UINT16_MAX;

    timer() noexcept = default;
    timer(deadline when, strand* sleeping, parker* waiting_in) noexcept;

    std::uint64_t tick = 0;
    strand* sleeper = nullptr;
    parker* wait = nullptr;
    std::uint16_t slot = not_set;
};

class timer_wheel {
public:
    void add(timer& alarm) noexcept;

    // Does nothing if the timer is no longer set.
    void cancel(timer& alarm) noexcept;

    // Removes and returns the earliest timer that is due at `time`, or null.
    timer* pop_due(deadline time) noexcept;

    // No timer is due before this. After a cancel it may be earlier than it need be.
    deadline next_due() const noexcept;

private:
    static constexpr unsigned digit_bits = 6;
    static constexpr unsigned slots_per_level = 1U << digit_bits;
    static constexpr unsigned levels = 9;

    struct slot {
        list<timer> timers;
        std::uint64_t earliest = 0;
    };

    // timer::not_set if the wheel is empty.
    std::uint16_t first_slot() const noexcept;
    void mark_empty(unsigned index) noexcept;

    std::uint64_t tick_ = 0;
    std::array<std::uint64_t, levels> occupied_{};
    std::array<slot, std::size_t{levels} * slots_per_level> slots_{};
};

// A worker's wheel. It has a lock because a task that was woken early may cancel from elsewhere.
class shared_timers {
public:
    void add(timer& alarm) noexcept;
    void cancel(timer& alarm) noexcept;

    // Times out a batch of the waits that are due, and returns the tasks that must be woken.
    list<strand> expire(deadline time) noexcept;

    deadline next_due() const noexcept {
        return deadline(deadline::duration(next_due_.load(relaxed)));
    }

private:
    void publish() noexcept {
        next_due_.store(wheel_.next_due().time_since_epoch().count(), relaxed);
    }

    spin_lock lock_;
    atomic<deadline::rep> next_due_{never.time_since_epoch().count()};
    timer_wheel wheel_;
};

}  // namespace baton::detail
