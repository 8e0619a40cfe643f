#include "sched/parker.h"

#include <baton/park.h>

#include <new>
#include <stdexcept>
#include <utility>

#include "base/clock.h"
#include "base/hooks.h"
#include "sched/dispatch.h"

namespace baton::detail {

bool parker::park(section& inside, deadline limit, wait_kind kind, const void* object) noexcept {
    std::uint64_t announced = with(word_.load(relaxed), state::announced);
    const bool expired = has_expired(limit);
    // Acquire: pairs with claim().
    if (!word_.compare_exchange(
            announced, with(announced, expired ? state::timed_out : state::parked), acq_rel)) {
        announce_acquire(this);
        return true;
    }
    return !expired && park_inside(inside, limit, kind, object);
}

void parker::suspend_until(section& inside, deadline limit) noexcept {
    if (is_explored() && explore::take_wait(inside, this, limit))
        return;
    strand& self = inside.self();
    if (!self.is_task()) {
        // If a claim beats the timeout, its wake is on the way and must be used up.
        if (!sleep_on_bell(self, limit) && !time_out())
            sleep_on_bell(self, never);
        return;
    }
    timer& alarm = *::new (&self.alarm) timer(limit, &self, this);
    worker& keeper = *inside.host().last_worker;
    shared_timers& timers = keeper.timers;
    timers.add(alarm);
    if (!inside.held_worker()) [[unlikely]]
        keeper.wake_up();
    suspend(inside);
    if (current() != state::timed_out)
        timers.cancel(alarm);
}

bool park_until(deadline limit) {
    strand& self = current_strand();
    if (!std::exchange(self.has_setpark, false))
        throw std::logic_error("baton: park() without a setpark() before it could never be woken");
    section inside(self);
    return self.own_parker.park(inside, limit, wait_kind::park, nullptr);
}

}  // namespace baton::detail

namespace baton {

park_ticket setpark() noexcept {
    detail::switch_point();
    detail::strand& self = detail::current_strand();
    self.has_setpark = true;
    return {&self, self.own_parker.setpark()};
}

// The ticket's owner may have ended, but its record is still a record (TYPE-STABLE).
bool unpark(park_ticket ticket) noexcept {
    using result = detail::parker::claim_result;
    if (!ticket)
        return false;
    detail::section inside;
    detail::announce_release(&ticket.owner_->own_parker);
    const result claimed = ticket.owner_->own_parker.claim(ticket.round_);
    if (claimed == result::won_and_must_wake)
        wake(inside, *ticket.owner_);
    return claimed != result::lost;
}

}  // namespace baton
