#pragma once

#include <baton/detail/deadline.h>

namespace baton::detail {

// A worker's source of I/O events. Only interrupt() may be called without the worker's lock.
class poller {
public:
    poller() = default;
    poller(const poller&) = delete;
    poller& operator=(const poller&) = delete;
    virtual ~poller() = default;

    // Whether any task waits for it.
    bool is_awaited() const noexcept { return awaited_ != 0; }

    // Submits what has been queued, and enqueues the tasks whose operations are done.
    virtual void poll() noexcept = 0;

    // Sleeps until there may be something to poll(), or interrupt(), or the limit.
    virtual void wait(deadline limit) noexcept = 0;

    // Ends the wait() in progress, or else the next.
    virtual void interrupt() noexcept = 0;

protected:
    unsigned awaited_ = 0;
};

}  // namespace baton::detail
