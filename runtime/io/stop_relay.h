// Passes a stop request on to the operation that a task is waiting for.
//
// A server's tasks often share one token. To register a callback for each operation would make all
// workers take that token's lock in turn, and the standard library answers contention there with
// sched_yield. So a task stays registered until it uses another token, or ends.
#pragma once

#include <optional>
#include <stop_token>

#include "base/spin_lock.h"

namespace baton::detail {

class operation;
class section;

class stop_relay {
public:
    // Neither is for use inside a section, since they may allocate or wait.
    static stop_relay& of_calling_task();
    void listen_to(const std::stop_token& token) noexcept;

    // False if the stop has been requested already. Otherwise detach() must follow.
    bool attach(section& inside, operation& work) noexcept;
    void detach(section& inside) noexcept;

private:
    struct on_stop {
        void operator()() const noexcept;

        stop_relay& relay;
    };

    // Taken only inside a section (SHORT-HOLD), and before an operation's own lock.
    spin_lock lock_;
    operation* work_ = nullptr;
    bool is_stopped_ = false;

    std::stop_token token_;
    // Last, since its destructor waits for a call that is under way.
    std::optional<std::stop_callback<on_stop>> callback_;
};

}  // namespace baton::detail
