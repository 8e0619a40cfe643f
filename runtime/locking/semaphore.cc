#include <baton/semaphore.h>

#include "base/clock.h"
#include "locking/locked_queue.h"

namespace baton::detail {
namespace {

std::ptrdiff_t permits_in(std::uintptr_t state) noexcept {
    return static_cast<std::ptrdiff_t>(state / permit_queue::one_permit);
}

void update_queued(locked_queue& locked) noexcept {
    locked.state =
        (locked.state & ~permit_queue::queued) | (locked.empty() ? 0 : permit_queue::queued);
}

}  // namespace

bool permit_queue::take_slow(deadline limit) noexcept {
    const bool expired = has_expired(limit);
    if (expired && permits_in(queue_.state(relaxed)) == 0)
        return false;
    section inside;
    locked_queue locked(inside, queue_);
    if (locked.state >= one_permit) {
        locked.state -= one_permit;
        return true;
    }
    if (expired)
        return false;
    waiter node(inside.self(), limit);
    locked.push(node);
    locked.state |= queued;
    if (locked.unlock_and_park(node))
        return true;
    locked.lock();
    locked.remove(node);
    update_queued(locked);
    return false;
}

void permit_queue::give_slow(std::ptrdiff_t count) {
    if (count >= 0) {
        section inside;
        locked_queue locked(inside, queue_);
        if (count <= most_permits - permits_in(locked.state)) {
            while (count != 0 && locked.release_one())
                --count;
            locked.state += static_cast<std::uintptr_t>(count) * one_permit;
            return update_queued(locked);
        }
    }
    reject_count("a semaphore's count must stay from 0 to max(), so it cannot release", count);
}

std::ptrdiff_t permit_queue::count() const noexcept {
    const std::uintptr_t state = queue_.state(relaxed);
    if ((state & queued) == 0)
        return permits_in(state);
    section inside;
    const locked_queue locked(inside, queue_);
    const std::ptrdiff_t permits = permits_in(locked.state);
    return permits != 0 ? permits : -static_cast<std::ptrdiff_t>(queue_.size());
}

}  // namespace baton::detail
