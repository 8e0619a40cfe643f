// setpark, park and unpark: the way to build a blocking primitive of your own.
//
//   waiter                                  waker
//     lock(guard)                             lock(guard)
//     queue.push(baton::setpark())            ticket = queue.pop()
//     unlock(guard)                           unlock(guard)
//     baton::park()                           baton::unpark(ticket)
//
// An unpark after setpark is never lost, even if it comes before park. What the waker did before a
// successful unpark is visible to the waiter after park.
#pragma once

#include <baton/detail/deadline.h>
#include <baton/detail/identity.h>

#include <chrono>
#include <cstdint>

namespace baton {

class park_ticket;

// Announces the caller's next park, and voids its earlier tickets. The caller may block on other
// things between the two.
BATON_API park_ticket setpark() noexcept;

// Returns true if this call ends the ticket's park. It returns false, and does nothing, if the
// ticket is empty, used, void or timed out, or if its task or thread has ended.
BATON_API bool unpark(park_ticket ticket) noexcept;

// The right to end one park of one task or plain thread. It can be copied, and outlive its owner.
class park_ticket {
public:
    constexpr park_ticket() noexcept = default;

    explicit operator bool() const noexcept { return owner_ != nullptr; }

private:
    friend park_ticket setpark() noexcept;
    friend bool unpark(park_ticket ticket) noexcept;

    park_ticket(detail::strand* owner, std::uint64_t round) noexcept
        : owner_(owner), round_(round) {}

    detail::strand* owner_ = nullptr;
    std::uint64_t round_ = 0;
};

namespace detail {
BATON_API bool park_until(deadline limit);
}

// Waits for the unpark of the last setpark's ticket, and never returns spuriously. Each form throws
// std::logic_error if no setpark came before it.
inline void park() {
    detail::park_until(detail::never);
    BATON_KEEP_FRAME();
}

// The timed forms return true exactly when an unpark of the ticket returns true.
template <class Rep, class Period>
bool park_for(std::chrono::duration<Rep, Period> timeout) {
    return detail::park_until(detail::deadline_after(timeout));
}

template <class Clock, class Duration>
bool park_until(std::chrono::time_point<Clock, Duration> when) {
    return detail::park_until(detail::deadline_at(when));
}

}  // namespace baton
