// Times a wait in which a strand parks, or is ready but has no worker.
//
// A wait can take less time than two looks at the clock. So only some are timed: all of those on an
// object that is seldom waited for, and a sample on a busy one. The others take a stamp from a
// coarse clock, which shows up the few that turn out long. Long waits thus count once each, and
// short ones for their stride (UNBIASED).
//
// Inside a timed_wait every park is timed, and goes to that wait's account.
#pragma once

#include <baton/detail/wait_kind.h>

#include "sched/carrier.h"
#include "sched/strand.h"
#include "trace/ledger.h"

namespace baton::detail::trace {

// What is known of a wait that is being timed. strand::account points to it.
struct wait_account {
    // Written by the waker.
    atomic<instant> woken_at;
    // Set if the wait is for a lock that holders.h follows.
    const void* followed_lock = nullptr;
    instant parked = 0;
    instant woken = 0;
};

// Zero unless the process is profiled. It moves about every 2 ms while any task runs.
struct alignas(arch::cache_line) coarse_time : atomic<instant> {};
inline constinit coarse_time coarse_clock;

void advance_coarse_clock() noexcept;
// The watchdog's part, at each of its looks.
void tick() noexcept;

// For a wake that has not been delivered yet, so the account is still there.
void stamp_wake(const strand& target) noexcept;

// A new task's wait for its first run. Both are for use inside a section.
void time_start(strand& task, ledger& books) noexcept;
void note_start(strand& task) noexcept;

// With wait_kind::none the strand is ready from the start. Its end may leave the caller's section
// for a moment, unless it is of that kind.
class wait_timer {
public:
    [[gnu::always_inline]] wait_timer(strand& self, const void* object) noexcept {
        if (!BATON_IF_TOOL(tool::profiler, self.host->books))
            return;
        ledger& books = *self.host->books;
        if (self.account.load(relaxed) || --books.countdown_for(object).left <= 0) [[unlikely]] {
            begin_exactly(self, object);
        } else {
            stamp_ = coarse_clock.load(relaxed);
            books.running = nullptr;
        }
    }

    wait_timer(const wait_timer&) = delete;
    wait_timer& operator=(const wait_timer&) = delete;
    ~wait_timer() = default;

    // The strand still says what it waits for.
    [[gnu::always_inline]] void end(strand& self) noexcept {
        if (BATON_IF_TOOL(tool::profiler, stamp_ != coarse_clock.load(relaxed)))
            end_slowly(self);
    }

private:
    static constexpr instant is_exact = -1;

    struct exact_wait {
        instant began;
        std::uint32_t stride;
        wait_account own_account;
    };

    void begin_exactly(strand& self, const void* object) noexcept;
    void end_slowly(strand& self) noexcept;

    instant stamp_ = 0;
    // Left unwritten by the waits that do not need it.
    union {
        exact_wait exact_;
    };
};

}  // namespace baton::detail::trace
