// How long to spin before parking, learnt from a lock's recent waits.
#pragma once

#include <baton/arch/atomic.h>

#include <algorithm>
#include <cstdint>

#include "base/clock.h"

namespace baton::detail {

// A view of the lock's running estimate. Updates may race, which only loses one of them.
class spin_budget {
public:
    // From a few cache misses to about the cost of a sleep and a wake-up.
    static constexpr nanoseconds shortest{500};
    static constexpr nanoseconds longest{20'000};

    explicit spin_budget(atomic<std::uint32_t>& usual_wait_ns) noexcept
        : stored_(usual_wait_ns), usual_(usual_wait_ns.load(relaxed)) {}

    nanoseconds length() const noexcept { return std::min(shortest + 2 * usual_, longest); }

    void won_after(nanoseconds waited) noexcept { store((3 * usual_ + waited) / 4); }
    void lost() noexcept { store(usual_ / 2); }

private:
    void store(nanoseconds usual) noexcept {
        stored_.store(static_cast<std::uint32_t>(usual.count()), relaxed);
    }

    atomic<std::uint32_t>& stored_;
    nanoseconds usual_;
};

}  // namespace baton::detail
