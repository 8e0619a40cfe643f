#include <baton/detail/channel_core.h>
#include <baton/this_task.h>

#include <utility>

#include "base/clock.h"
#include "locking/locked_queue.h"

namespace baton::detail {

// A party that has left the line gets exactly one permit, after the lock is released (LAST-TOUCH).
bool channel_core::wait_in(list<party>& line, void* item, std::unique_lock<mutex>& hold,
                           deadline limit) {
    if (has_expired(limit)) {
        hold.unlock();
        return false;
    }
    party self;
    self.who = &current_strand();
    self.item = item;
    line.push_back(self);
    returning_ += limit == never ? 0 : 1;
    hold.unlock();
    const bool let_go = self.let_go.take_as_part_of(this, limit);
    if (limit == never)
        return self.served;

    hold.lock();
    --returning_;
    const bool gave_up = self.in_line;
    if (gave_up)
        line.remove(self);
    hold.unlock();
    if (!gave_up && !let_go)
        self.let_go.take_as_part_of(this, never);
    return self.served;
}

void channel_core::serve_front(list<party>& line, std::unique_lock<mutex>& hold) {
    party& partner = *line.pop_front();
    partner.in_line = false;
    partner.served = true;
    hold.unlock();
    partner.let_go.give(1);
}

void channel_core::close() {
    list<party> leaving;
    {
        const std::lock_guard hold(lock_);
        closed_ = true;
        for (list<party>* line : {&senders_, &receivers_}) {
            while (party* next = line->pop_front()) {
                next->in_line = false;
                leaving.push_back(*next);
            }
        }
    }
    while (party* next = leaving.pop_front())
        next->let_go.give(1);
}

void channel_core::retire() noexcept {
    for (;; this_task::yield()) {
        const std::lock_guard hold(lock_);
        if (const party* first = senders_.empty() ? receivers_.front() : senders_.front()) {
            std::size_t count = 0;
            for (const party* each = first; each; each = each->next)
                ++count;
            return report_destroyed_with_waiters(this, wait_kind::channel, count, *first->who);
        }
        if (returning_ == 0)
            return;
    }
}

}  // namespace baton::detail
