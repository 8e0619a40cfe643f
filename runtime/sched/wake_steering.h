// Makes a sleeping thread wake on the processor that its waker is about to leave.
//
// The kernel sees that processor as busy, and wakes the thread where it last ran. If another worker
// is there now, the two share it for milliseconds while the vacated processor idles.
#pragma once

#include <baton/arch/atomic.h>
#include <sched.h>

#include <utility>

#include "base/errno_guard.h"
#include "numa/cpu_mask.h"

namespace baton::detail {

class wake_steering {
public:
    // On the thread itself, around its sleep.
    void before_sleep() noexcept { slept_on_.store(sched_getcpu(), relaxed); }

    void after_sleep() noexcept {
        if (!std::exchange(is_steered_, false))
            return;
        const errno_guard keep;
        // Unless somebody else has set it meanwhile.
        if (cpu_mask::of_this_thread().count() == 1)
            own_mask_.confine_this_thread();
    }

    // On the waker, before it wakes the thread.
    void steer_here(pid_t thread) noexcept {
        const errno_guard keep;
        const int here = sched_getcpu();
        if (here < 0 || here == slept_on_.load(relaxed))
            return;
        const auto cpu = static_cast<unsigned>(here);
        own_mask_ = cpu_mask::of_thread(thread);
        is_steered_ = own_mask_.contains(cpu) && cpu_mask{cpu}.confine_thread(thread);
    }

private:
    atomic<int> slept_on_{-1};
    bool is_steered_ = false;
    cpu_mask own_mask_;
};

}  // namespace baton::detail
