// Memory that `baton prof` shares with every process that it profiles. What is in it outlives a
// process that crashes.
//
//   free --a writer claims it--> claimed --it has written--> full --the reader takes it--> free
//
// A writer never waits: if its slot is not free, the event is dropped and counted. Nor does the
// reader wait for a slot, so a writer that is killed in the middle costs only that slot.
#pragma once

#include <baton/arch/atomic.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "trace/event.h"

namespace baton::detail::trace {

// It holds "KEY:PATH" for a ring, or `to_probe`, for events that go to the `record` probe.
inline constexpr char profile_variable[] = "BATON_PROFILE";
inline constexpr char to_probe[] = "probe";

// All zeros is an empty one.
class ring {
public:
    static constexpr std::size_t slots = 16384;

    bool push(const event& sent) noexcept {
        // Release: a reader that sees this ticket given also sees the events that came before.
        const std::uint64_t ticket = tickets_.fetch_add(1, acq_rel);
        const std::size_t slot = ticket % slots;
        std::uint64_t expected = free;
        // Acquire: pairs with the release in take().
        if (!states_[slot].compare_exchange(expected, claimed, acquire)) {
            dropped_.fetch_add(1, relaxed);
            return false;
        }
        events_[slot] = sent;
        states_[slot].store(full + ticket, release);
        return true;
    }

    // Appends what has been written. An event comes after each that was complete when it was begun.
    void take(std::vector<event>& taken) {
        const std::uint64_t given = tickets_.load(acquire);
        std::vector<std::pair<std::uint64_t, std::size_t>> found;
        for (std::size_t slot = 0; slot < std::min<std::uint64_t>(slots, given); ++slot) {
            const std::uint64_t state = states_[slot].load(acquire);
            if (state >= full && state - full < given)
                found.emplace_back(state, slot);
        }
        std::sort(found.begin(), found.end());
        for (const auto& [state, slot] : found) {
            taken.push_back(events_[slot]);
            states_[slot].store(free, release);
        }
    }

    std::uint64_t dropped() const noexcept { return dropped_.load(relaxed); }

    // Random. The path may lead elsewhere by the time that a late child opens it.
    std::uint64_t key;

private:
    static constexpr std::uint64_t free = 0;
    static constexpr std::uint64_t claimed = 1;
    // And above: the ticket is added.
    static constexpr std::uint64_t full = 2;

    atomic<std::uint64_t> tickets_;
    atomic<std::uint64_t> dropped_;
    alignas(64) std::array<atomic<std::uint64_t>, slots> states_;
    std::array<event, slots> events_;
};

}  // namespace baton::detail::trace
