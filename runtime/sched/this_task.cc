#include <baton/this_task.h>
#include <sched.h>

#include "base/clock.h"
#include "sched/dispatch.h"

namespace baton {

// A sleep that is already over still lets others run, so that a polling loop makes progress.
void detail::sleep_until(deadline limit) noexcept {
    if (has_expired(limit))
        return this_task::yield();
    section inside;
    parker only_the_timer_ends;
    only_the_timer_ends.setpark_inside();
    only_the_timer_ends.park_inside(inside, limit, wait_kind::sleep, nullptr);
}

void this_task::yield() noexcept {
    detail::strand& self = detail::current_strand();
    if (!self.is_task()) [[unlikely]] {
        if (detail::is_explored())
            return detail::note_step(detail::step_kind::spin, nullptr);
        sched_yield();
        return;
    }
    detail::section inside(self);
    detail::yield(inside);
}

std::string_view this_task::name() noexcept {
    const char* name = detail::current_strand().shown_name();
    return name ? name : "";
}

std::optional<unsigned> this_task::worker() noexcept {
    const detail::worker* here = detail::current_strand().host->last_worker;
    return here ? std::optional(here->index) : std::nullopt;
}

}  // namespace baton
