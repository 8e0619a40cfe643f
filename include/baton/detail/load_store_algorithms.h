// Mutual exclusion from loads and stores alone.
//
// Each of these writes its own variable and then reads the others', and is wrong if the processor
// lets that read pass the write. So entering is seq_cst throughout. Leaving is only a release.
#pragma once

#include <baton/detail/spinning.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace baton::detail {

template <class Condition>
bool pass_when(bool may_wait, Condition holds) noexcept {
    if (!may_wait)
        return holds();
    wait_for_turn(holds);
    return true;
}

// Peterson's tie-breaker, once for each level: of those who reach a level, the last to arrive stays
// there while anybody else is as far. With two parties there is one level, and it is his algorithm.
struct filter_algorithm {
    static constexpr const char* name = "Peterson lock";

    class seat {
        friend filter_algorithm;
        atomic<std::size_t> level_;
        // Seat i also keeps level i's variable.
        atomic<const seat*> last_to_arrive_;
    };

    template <class Seats>
    static bool enter(Seats& all, seat& own, bool may_wait) noexcept {
        for (std::size_t level = 1; level < all.size(); ++level) {
            atomic<const seat*>& last = static_cast<seat&>(all[level]).last_to_arrive_;
            own.level_.store(level, seq_cst);
            last.store(&own, seq_cst);
            const auto is_behind = [&](const seat& other) {
                return &other == &own || other.level_.load(seq_cst) < level;
            };
            if (!pass_when(may_wait, [&] {
                    return last.load(seq_cst) != &own ||
                           std::all_of(all.begin(), all.end(), is_behind);
                })) {
                leave(own);
                return false;
            }
        }
        return true;
    }

    static void leave(seat& own) noexcept { own.level_.store(0, release); }
    static bool is_taken(const seat& any) noexcept { return any.level_.load(relaxed) != 0; }
};

// Lamport's bakery: take a number above all that you see, and wait for everybody with a lower one.
// The seat breaks a tie. The numbers have 64 bits, so they do not wrap.
struct bakery_algorithm {
    static constexpr const char* name = "bakery_lock";

    class seat {
        friend bakery_algorithm;
        atomic<bool> choosing_;
        atomic<std::uint64_t> number_;
    };

    template <class Seats>
    static bool enter(Seats& all, seat& own, bool may_wait) noexcept {
        own.choosing_.store(true, seq_cst);
        std::uint64_t number = 1;
        for (const seat& other : all)
            number = std::max(number, other.number_.load(seq_cst) + 1);
        own.number_.store(number, seq_cst);
        own.choosing_.store(false, seq_cst);
        for (const seat& other : all) {
            const auto is_behind = [&] {
                const std::uint64_t theirs = other.number_.load(seq_cst);
                return theirs == 0 || theirs > number || (theirs == number && &other >= &own);
            };
            if (!pass_when(may_wait, [&] { return !other.choosing_.load(seq_cst); }) ||
                !pass_when(may_wait, is_behind)) {
                leave(own);
                return false;
            }
        }
        return true;
    }

    static void leave(seat& own) noexcept { own.number_.store(0, release); }
    static bool is_taken(const seat& any) noexcept { return any.number_.load(relaxed) != 0; }
};

}  // namespace baton::detail
