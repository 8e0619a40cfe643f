// The word in a queue node through which one waiter tells the next that it is the head.
//
//   waiting --the waiter parks--> its strand --pass--> given
//      `--------------------pass-----------------------^
#pragma once

#include <baton/arch/atomic.h>

#include <cstdint>

#include "locking/spinner.h"
#include "sched/dispatch.h"

namespace baton::detail {

class turn_signal {
public:
    void reset() noexcept { word_.store(waiting, relaxed); }

    bool has_parked_waiter() const noexcept { return word_.load(relaxed) > given; }

    // If it parks, it returns when the one who got its strand from pass() has woken it.
    void wait(const void* lock, bool worth_spinning) noexcept {
        // Acquire, here and below: pairs with the release in pass().
        if (worth_spinning && spinner(lock).until([&] { return word_.load(acquire) == given; }))
            return;
        section inside;
        std::uintptr_t expected = waiting;
        if (word_.compare_exchange(expected, reinterpret_cast<std::uintptr_t>(&inside.self()),
                                   acq_rel))
            suspend_on(inside, wait_kind::mcs_or_clh_lock, lock);
    }

    // The last touch of the node. Returns the waiter if it has parked, and must be woken.
    [[nodiscard]] strand* pass() noexcept {
        return reinterpret_cast<strand*>(word_.exchange(given, acq_rel));
    }

private:
    static constexpr std::uintptr_t waiting = 0;
    static constexpr std::uintptr_t given = 1;

    atomic<std::uintptr_t> word_;
};

}  // namespace baton::detail
