#include "io/stop_relay.h"

#include <baton/task_local.h>

#include <mutex>

#include "base/housekeeping.h"
#include "io/operation.h"
#include "sched/dispatch.h"

namespace baton::detail {

stop_relay& stop_relay::listening_to(const std::stop_token& token) {
    const housekeeping uncounted;
    static auto& relays = *new task_local<stop_relay>;
    stop_relay& own = relays.get();
    if (own.token_ != token) {
        own.callback_.reset();
        own.is_stopped_ = false;
        own.token_ = token;
        own.callback_.emplace(token, on_stop{own});
    }
    return own;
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

// No switch may come before the last touch of the relay. A task that then ended on this thread
// would not wait for the call.
void stop_relay::on_stop::operator()() const noexcept {
    section inside(current_strand(), section::no_switch_point);
    std::unique_lock hold(relay.lock_);
    relay.is_stopped_ = true;
    strand* waiting = relay.work_ ? relay.work_->request_stop() : nullptr;
    hold.unlock();
    if (waiting)
        wake(inside, *waiting);
}

}  // namespace baton::detail
