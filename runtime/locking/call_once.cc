#include <baton/call_once.h>

#include <optional>

#include "locking/locked_queue.h"
#include "trace/timed_wait.h"

namespace baton {

bool once_flag::begin() {
    const std::uintptr_t identity = detail::current_identity();
    if (queue_.state(detail::relaxed) == identity) {
        detail::reject_self_deadlock(
            this, detail::message("baton: %s called call_once() from inside its own function",
                                  describe(detail::current_strand()).c_str()));
    }
    std::optional<detail::trace::contention> waited;
    detail::section inside;
    detail::locked_queue locked(inside, queue_);
    if (locked.state == done)
        return false;
    if (locked.state == fresh) {
        locked.state = identity;
        return true;
    }
    waited.emplace("once_flag", this);
    // The flag may be gone after the wait, so the waker leaves the answer in the node.
    detail::waiter node(inside.self());
    locked.push(node);
    locked.unlock_and_park(node);
    return node.note == identity;
}

// After a failure, the turn goes to the longest waiter.
void once_flag::end(std::uintptr_t state) noexcept {
    detail::watch_hand_over(this);
    detail::section inside;
    detail::locked_queue locked(inside, queue_);
    locked.state = state;
    if (state == done) {
        locked.release_all();
    } else if (detail::waiter* next = locked.front()) {
        locked.state = next->note = reinterpret_cast<std::uintptr_t>(&next->who);
        locked.release_one();
    }
}

}  // namespace baton
