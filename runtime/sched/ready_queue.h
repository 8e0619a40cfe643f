// A worker's ready tasks, first in, first out. It is intrusive, so it is never full.
//
// Only the holder of the worker's lock changes it (section.h). Others read the published figures,
// to learn whether a task has waited long enough to be worth taking.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/list.h>

#include <cstdint>

#include "sched/prefetch.h"
#include "sched/strand.h"

namespace baton::detail {

class ready_queue {
public:
    static constexpr std::uint64_t no_ticket = UINT64_MAX;

    bool empty() const noexcept { return movable_.empty() && pinned_.empty(); }

    [[gnu::always_inline]] void push_movable(strand& task) noexcept {
        const std::uint64_t ticket = give_ticket(task);
        const std::size_t count = movable_count();
        movable_.push_back(task);
        movable_count_.store(count + 1, relaxed);
        if (count == 0)
            oldest_movable_.store(ticket, relaxed);
    }

    void push_pinned(strand& task) noexcept {
        give_ticket(task);
        pinned_.push_back(task);
    }

    // Whether pop() would be a pop_movable() that finds a task.
    bool has_only_movable() const noexcept { return pinned_.empty() && !movable_.empty(); }

    // The task that has waited longest, or null.
    strand* front() const noexcept {
        strand* pinned = pinned_.front();
        strand* movable = movable_.front();
        return is_ahead(pinned, movable) ? pinned : movable;
    }

    strand* pop() noexcept {
        if (!pinned_.empty() && front() == pinned_.front()) [[unlikely]]
            return pinned_.pop_front();
        return pop_movable();
    }

    [[gnu::always_inline]] strand* pop_movable() noexcept {
        strand* task = movable_.pop_front();
        if (task && count_departure(*task, movable_.front()) >= crowd_size) [[unlikely]]
            fetch_ahead();
        return task;
    }

    void remove_movable(strand& task) noexcept {
        movable_.remove(task);
        count_departure(task, movable_.front());
    }

    // The longest waiting of the tasks that have their own thread, or null. It walks the queue.
    strand* pop_stopped() noexcept {
        strand* movable = first_stopped(movable_);
        strand* pinned = first_stopped(pinned_);
        if (is_ahead(pinned, movable)) {
            pinned_.remove(*pinned);
            return pinned;
        }
        if (movable)
            remove_movable(*movable);
        return movable;
    }

    // The published figures. A task that arrived by the time of one last_ticket() is still there
    // if a later oldest_movable() is no greater.
    std::uint64_t last_ticket() const noexcept { return last_ticket_.load(relaxed); }
    std::uint64_t oldest_movable() const noexcept { return oldest_movable_.load(relaxed); }
    std::size_t movable_count() const noexcept { return movable_count_.load(relaxed); }

private:
    static bool is_ahead(const strand* one, const strand* other) noexcept {
        return one && (!other || one->ticket.load(relaxed) < other->ticket.load(relaxed));
    }

    static strand* first_stopped(const list<strand>& tasks) noexcept {
        strand* task = tasks.front();
        while (task && !task->is_stopped.load(relaxed))
            task = task->next;
        return task;
    }

    [[gnu::always_inline]] void fetch_ahead() const noexcept {
        const strand& next = *movable_.front();
        if (const void* frames = next.context.load(relaxed))
            prefetch_lines(frames, 0, 4);
        prefetch_record(next.next);
    }

    std::uint64_t give_ticket(strand& task) noexcept {
        const std::uint64_t ticket = last_ticket() + 1;
        task.ticket.store(ticket, relaxed);
        last_ticket_.store(ticket, relaxed);
        return ticket;
    }

    // Returns how many are left.
    [[gnu::always_inline]] std::size_t count_departure(strand& task,
                                                       const strand* oldest) noexcept {
        task.unstarted_on.store(nullptr, relaxed);
        const std::size_t left = oldest ? movable_count() - 1 : 0;
        movable_count_.store(left, relaxed);
        oldest_movable_.store(oldest ? oldest->ticket.load(relaxed) : no_ticket, relaxed);
        return left;
    }

    list<strand> movable_;
    list<strand> pinned_;
    atomic<std::uint64_t> last_ticket_;
    atomic<std::uint64_t> oldest_movable_{no_ticket};
    atomic<std::size_t> movable_count_;
};

}  // namespace baton::detail
