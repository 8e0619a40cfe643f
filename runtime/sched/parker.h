// The one way to wait: setpark, park, and exactly one unpark or timeout.
//
//            setpark           park            timer
//   (ended) --------> announced ----> parked ---------> timed_out
//                         |             |
//                         '-- claim ----'-------------> claimed
//
// A claim of an announced wait makes park return at once. A claim of a parked wait obliges the
// claimer to wake() the strand. The word also holds a round number, which makes a claim from an
// earlier setpark fail.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/deadline.h>
#include <baton/detail/wait_queue.h>

#include <cstdint>

namespace baton::detail {

class section;

class parker {
public:
    enum class state : std::uint64_t { timed_out, claimed, announced, parked };
    enum class claim_result { lost, won, won_and_must_wake };

    // Starts a new round, and returns its number.
    std::uint64_t setpark() noexcept { return begin_round(state::announced); }

    // Returns false if it timed out. The kind and the object are for observers.
    bool park(section& inside, deadline limit, wait_kind kind, const void* object) noexcept;

    // The same pair for a caller that stays inside the runtime between the two. It skips
    // `announced`, and with it an atomic operation. It has no rounds, so it is for a parker that
    // nobody can reach once its wait is over.
    void setpark_inside() noexcept { word_.store(with(0, state::parked), relaxed); }
    // dispatch.h defines it.
    inline bool park_inside(section& inside, deadline limit, wait_kind kind,
                            const void* object) noexcept;

    claim_result claim(std::uint64_t round) noexcept {
        std::uint64_t seen = word_.load(relaxed);
        while (seen >> state_bits == round && state_of(seen) >= state::announced) {
            // Release: pairs with the acquire in park().
            if (word_.compare_exchange(seen, with(seen, state::claimed), acq_rel)) {
                return state_of(seen) == state::parked ? claim_result::won_and_must_wake
                                                       : claim_result::won;
            }
        }
        return claim_result::lost;
    }

    // For the only possible claimer of a setpark_inside() that has no deadline. It must wake().
    void claim_alone() noexcept { word_.store(with(0, state::claimed), relaxed); }

    // The timer's claim. If it returns true, the caller must wake().
    bool time_out() noexcept {
        std::uint64_t parked = with(word_.load(relaxed), state::parked);
        return word_.compare_exchange(parked, with(parked, state::timed_out), acq_rel);
    }

    // Makes every claim of the rounds so far fail.
    void cancel() noexcept { begin_round(state::timed_out); }

    state current() const noexcept { return state_of(word_.load(relaxed)); }
    std::uint64_t round() const noexcept { return word_.load(relaxed) >> state_bits; }

private:
    static constexpr unsigned state_bits = 2;
    static constexpr std::uint64_t state_mask = (1U << state_bits) - 1;

    static state state_of(std::uint64_t word) noexcept { return state{word & state_mask}; }

    static std::uint64_t with(std::uint64_t word, state next) noexcept {
        return (word & ~state_mask) | static_cast<std::uint64_t>(next);
    }

    // Relaxed: the caller passes the round to claimers through a lock or a release of its own.
    std::uint64_t begin_round(state first) noexcept {
        const std::uint64_t next = round() + 1;
        word_.store(with(next << state_bits, first), relaxed);
        return next;
    }

    void suspend_until(section& inside, deadline limit) noexcept;

    atomic<std::uint64_t> word_;
};

}  // namespace baton::detail
