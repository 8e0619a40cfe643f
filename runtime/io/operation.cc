#include "io/operation.h"

#include <cerrno>
#include <mutex>

#include "base/clock.h"
#include "io/engine.h"
#include "sched/dispatch.h"

namespace baton::detail {
namespace {

// The kernel can miss a cancellation of a request that it is just retrying.
constexpr milliseconds cancel_again_after{10};

}  // namespace

outcome operation::run(section& inside, engine& chosen) noexcept {
    if (may_be_cancelled_)
        return run_cancellable(inside, chosen);
    wait_.setpark_inside();
    chosen.start(*this);
    wait_.park_inside(inside, never, wait_kind::io, &call);
    return result_;
}

// The engine, the timer and the stop request race to end each wait. Whichever wins, the task then
// looks under the lock whether the operation is done.
outcome operation::run_cancellable(section& inside, engine& chosen) noexcept {
    std::unique_lock hold(lock_);
    if (is_stopped_)
        return -ECANCELED;
    wait_.setpark_inside();
    hold.unlock();
    chosen.start(*this);
    for (deadline limit = deadline_;; limit = now() + cancel_again_after) {
        wait_.park_inside(inside, limit, wait_kind::io, &call);
        hold.lock();
        if (is_done_)
            return result_;
        is_stopped_ = true;
        wait_.setpark_inside();
        chosen.ask_to_cancel(cancel_node_, inside.held_worker());
        hold.unlock();
    }
}

strand* operation::request_stop() noexcept {
    const std::lock_guard hold(lock_);
    const bool must_wake = !std::exchange(is_stopped_, true) &&
                           wait_.claim(wait_.round()) == parker::claim_result::won_and_must_wake;
    return must_wake ? &who_ : nullptr;
}

strand* operation::complete(engine& own, outcome result) noexcept {
    if (!may_be_cancelled_) {
        result_ = result;
        wait_.claim_alone();
        return &who_;
    }
    // The unlock is the last touch: the task may leave as soon as it has the lock.
    const std::lock_guard hold(lock_);
    result_ = result;
    is_done_ = true;
    if (is_stopped_)
        own.withdraw(cancel_node_);
    return wait_.claim(wait_.round()) == parker::claim_result::won_and_must_wake ? &who_ : nullptr;
}

}  // namespace baton::detail
