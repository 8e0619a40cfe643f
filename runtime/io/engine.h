// What carries out a worker's I/O. A worker gets its engine when a task first does I/O on it.
#pragma once

#include <baton/detail/list.h>
#include <baton/io/descriptor.h>
#include <poll.h>

#include <memory>
#include <span>
#include <string_view>

#include "base/spin_lock.h"
#include "io/operation.h"
#include "sched/poller.h"

namespace baton::detail {

struct worker;

class engine : public poller {
public:
    virtual std::string_view name() const noexcept = 0;

    // If not, it can only wait for a descriptor to be ready, and takes only call::poll.
    virtual bool performs_calls() const noexcept = 0;

    // Under the worker's lock. The kernel may hear of it only at the next poll().
    void start(operation& work) noexcept {
        ++awaited_;
        begin(work);
    }

    // From any thread, under the operation's lock.
    void ask_to_cancel(cancellation& node, const worker* from) noexcept;
    void withdraw(cancellation& node) noexcept;

    void poll() noexcept final;
    void wait(deadline limit) noexcept final;
    void interrupt() noexcept final;

    // Before its first use.
    void attach(worker& own) noexcept { worker_ = &own; }

protected:
    explicit engine(io::descriptor wake_event) noexcept : wake_event_(std::move(wake_event)) {}

    virtual void begin(operation& work) noexcept = 0;
    virtual void cancel(operation& work) noexcept = 0;
    virtual void exchange_with_kernel() noexcept = 0;

    // Submits what is queued. Returns a descriptor that is readable when there is more to poll().
    virtual int prepare_to_wait() noexcept = 0;

    void finish(operation& work, outcome result) noexcept;

private:
    operation* next_to_cancel() noexcept;

    worker* worker_ = nullptr;
    // An eventfd, which interrupt() makes readable.
    io::descriptor wake_event_;
    spin_lock cancel_lock_;
    list<cancellation> to_cancel_;
    atomic<bool> any_to_cancel_;
};

// poll(2), with a deadline.
int poll_until(std::span<pollfd> watched, deadline limit) noexcept;

// Each returns null if it cannot be had.
std::unique_ptr<engine> make_uring_engine() noexcept;
std::unique_ptr<engine> make_epoll_engine() noexcept;

}  // namespace baton::detail
