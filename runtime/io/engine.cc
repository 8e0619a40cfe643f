#include "io/engine.h"

#include <sys/eventfd.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <utility>

#include "base/clock.h"
#include "base/errno_guard.h"
#include "sanitizers/tools.h"
#include "sched/dispatch.h"
#include "sched/worker.h"

namespace baton::detail {

int poll_until(std::span<pollfd> watched, deadline limit) noexcept {
    const timespec left = to_timespec(std::max(limit - now(), nanoseconds::zero()));
    return ppoll(watched.data(), watched.size(), limit == never ? nullptr : &left, nullptr);
}

void engine::ask_to_cancel(cancellation& node, const worker* from) noexcept {
    {
        const std::lock_guard hold(cancel_lock_);
        if (!std::exchange(node.is_listed, true))
            to_cancel_.push_back(node);
        any_to_cancel_.store(true, relaxed);
    }
    if (from != worker_)
        worker_->wake_up();
}

void engine::withdraw(cancellation& node) noexcept {
    const std::lock_guard hold(cancel_lock_);
    if (std::exchange(node.is_listed, false))
        to_cancel_.remove(node);
}

// The operation stays valid: only this worker can complete it.
operation* engine::next_to_cancel() noexcept {
    const std::lock_guard hold(cancel_lock_);
    cancellation* node = to_cancel_.pop_front();
    any_to_cancel_.store(!to_cancel_.empty(), relaxed);
    if (!node)
        return nullptr;
    node->is_listed = false;
    return node->target;
}

void engine::poll() noexcept {
    const errno_guard keep;
    const sanitizers::on_behalf_of_nobody unseen;
    // Relaxed: the lock carries the list, and ask_to_cancel() rings after it has set the flag.
    while (any_to_cancel_.load(relaxed)) {
        if (operation* unwanted = next_to_cancel())
            cancel(*unwanted);
    }
    exchange_with_kernel();
}

// Not epoll_wait, whose timeout is in milliseconds. Nor io_uring_enter: a request that watched the
// eventfd would depend on the thread that submitted it, which may be stuck in the kernel by now.
void engine::wait(deadline limit) noexcept {
    const errno_guard keep;
    const sanitizers::on_behalf_of_nobody unseen;
    std::array<pollfd, 2> watched{{{wake_event_.fd(), POLLIN, 0}, {prepare_to_wait(), POLLIN, 0}}};
    if (poll_until(watched, limit) > 0 && watched[0].revents != 0) {
        eventfd_t calls = 0;
        eventfd_read(wake_event_.fd(), &calls);
    }
}

void engine::interrupt() noexcept {
    const errno_guard keep;
    const sanitizers::on_behalf_of_nobody unseen;
    eventfd_write(wake_event_.fd(), 1);
}

// A pinned task started its operation on its own worker, so every task may run here.
void engine::finish(operation& work, outcome result) noexcept {
    --awaited_;
    if (strand* task = work.complete(*this, result)) {
        note_wake(*task);
        worker_->enqueue(*task);
    }
}

}  // namespace baton::detail
