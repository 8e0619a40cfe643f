#include "locking/spinner.h"

#include <baton/detail/spinning.h>
#include <sched.h>

#include "sched/dispatch.h"

namespace baton::detail {

bool has_better_to_do() noexcept {
    // How long a spin lasts would be up to the clock.
    if (is_explored())
        return true;
    strand& self = current_strand();
    if (!self.is_task())
        return false;
    const section inside(self);
    const worker* here = inside.held_worker();
    return here && (!here->ready.empty() || here->pinned_inbox.size() != 0 ||
                    here->runtime.arrivals.size() != 0 || here->runtime.processors() == 1);
}

// Most waits are over before the second look, and so never read the clock.
bool spinner::may_go_on() noexcept {
    constexpr microseconds longest{5};
    if (has_better_to_do())
        return false;
    if (steps_ == 1) {
        observe<&observer::spin_began>(current_strand(), object_);
        return true;
    }
    const deadline time = now();
    end_ = std::min(end_, time + longest);
    return time < end_;
}

// The awaited party may be another task of this worker, or a thread that needs this processor.
void make_way() noexcept {
    if (is_explored())
        return note_step(step_kind::spin, nullptr);
    strand& self = current_strand();
    if (self.is_task() && self.preemption_holds == 0) {
        section inside(self);
        const worker* here = inside.held_worker();
        const bool has_company = here && !here->ready.empty();
        yield(inside);
        // Between tasks that only wait, the threads must still get a turn now and then.
        if (has_company && inside.held_worker()->runs() % 64 != 0)
            return;
    }
    sched_yield();
}

}  // namespace baton::detail
