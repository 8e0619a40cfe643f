// Keeps the profiler's cost bounded, and its totals right.
//
// Invariant UNBIASED: an event's chance of being recorded is known when it is drawn, and a recorded
// event counts for the inverse of that chance.
#pragma once

#include <algorithm>
#include <cstdint>

#include "base/dice.h"

namespace baton::detail::trace {

// Nanoseconds.
using instant = std::int64_t;

// How often something may be done: `burst` times at once, and then once in each `interval`.
struct allowance {
    instant interval;
    std::int64_t burst;
};

// Finds the stride, one event in how many, that keeps within an allowance.
class throttle {
public:
    std::uint32_t stride() const noexcept { return 1U << doublings_; }

    void spend(instant time, allowance allowed) noexcept {
        paid_until_ =
            std::max(paid_until_, time - allowed.burst * allowed.interval) + allowed.interval;
        if (paid_until_ > time) {
            doublings_ = std::min(doublings_ + 1, most_doublings);
            paid_until_ = time - slack * allowed.interval;
        }
    }

    // Returns whether the stride has become shorter.
    bool relax(instant time, allowance allowed) noexcept {
        const unsigned before = doublings_;
        for (; doublings_ != 0 && time - paid_until_ > 2 * slack * allowed.interval; --doublings_)
            paid_until_ += slack * allowed.interval;
        return doublings_ != before;
    }

    bool is_rested(instant time, allowance allowed) const noexcept {
        return time - paid_until_ >= allowed.burst * allowed.interval;
    }

private:
    static constexpr std::int64_t slack = 6;
    static constexpr unsigned most_doublings = 24;

    instant paid_until_ = 0;
    unsigned doublings_ = 0;
};

// Chooses among events of known length. One half of the chance is the same for all, which keeps
// counts and percentiles steady. The other grows with the length, so no outlier is missed.
class lottery {
public:
    // How many events the chosen one stands for, or zero.
    double draw(instant time, instant length, allowance allowed, dice& luck) noexcept {
        constexpr double memory = 1024;
        pace_.relax(time, allowed);
        const double share = static_cast<double>(length) / std::max(usual_length_, 1.0);
        const double chance = std::min((1 + share) / pace_.stride(), 1.0);
        seen_ = std::min(seen_ + 1, memory);
        usual_length_ += (static_cast<double>(length) - usual_length_) / seen_;
        if (chance < 1 && !luck.hits(chance))
            return 0;
        pace_.spend(time, allowed);
        return 1 / chance;
    }

    bool is_rested(instant time, allowance allowed) const noexcept {
        return pace_.is_rested(time, allowed);
    }

private:
    throttle pace_;
    double usual_length_ = 0;
    double seen_ = 0;
};

}  // namespace baton::detail::trace
