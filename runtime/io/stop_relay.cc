#include "io/stop_relay.h"

#include <baton/task_local.h>

#include <mutex>

#include "base/housekeeping.h"
#include "io/operation.h"
#include "sched/dispatch.h"
#include "sched/fork.h"

namespace baton::detail {

stop_relay& stop_relay::of_calling_task() {
    const housekeeping uncounted;
    static auto& relays = *new task_local<stop_relay>;
    return relays.get();
}

void stop_relay::listen_to(const std::stop_token& token) noexcept {
    if (token_ == token)
        return;
    callback_.reset();
    is_stopped_ = false;
    token_ = token;
    callback_.emplace(token, on_stop{*this});
}

bool stop_relay::attach(section& /*inside*/, operation& work) noexcept {
    const std::lock_guard hold(lock_);
    work_ = is_stopped_ ? nullptr : &work;
    return !is_stopped_;
}

void stop_relay::detach(section& /*inside*/) noexcept {
    const std::lock_guard hold(lock_);
    work_ = nullptr;
}

// A callback's destructor waits for this call, except on the thread where request_stop() began. So
// no switch may come between that beginning and the last touch of the relay (docs/io.md).
void stop_relay::on_stop::operator()() const noexcept {
    // The task exists only in the parent.
    if (is_forked_child())
        return;
    section inside(current_strand(), section::no_switch_point);
    std::unique_lock hold(relay.lock_);
    relay.is_stopped_ = true;
    strand* waiting = relay.work_ ? relay.work_->request_stop() : nullptr;
    hold.unlock();
    if (waiting)
        wake(inside, *waiting);
}

}  // namespace baton::detail
