// What others have asked of an execution state: nonlocal exceptions, and cancellation. It acts on
// them when it polls.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/list.h>
#include <baton/detail/sync_atomic.h>
#include <baton/ucpp/uC++.h>

#include <memory>

#include "base/spin_lock.h"

namespace baton::detail::ucpp {

// Unwinds a cancelled stack. Only `catch (...)` sees it.
struct cancellation {};

class mailbox {
public:
    mailbox() = default;
    mailbox(const mailbox&) = delete;
    mailbox& operator=(const mailbox&) = delete;
    ~mailbox();

    // From any task.
    void post(std::unique_ptr<uBaseException> exception);
    void cancel() noexcept;
    bool is_cancelled() const noexcept { return cancelled_.load(relaxed); }
    bool is_cancelling() const noexcept { return cancelling_.load(relaxed); }
    bool needs_attention() const noexcept { return needs_attention_.load(relaxed); }

    // The rest is for the task that runs it. poll() returns how many exceptions it delivered.
    int poll() { return needs_attention() ? deliver() : 0; }
    [[noreturn]] void start_cancelling();
    void forget_cancellation() noexcept;
    // Only once nobody can post.
    void drop_unread() noexcept;

    // A word that the owner is about to park at, and the change to it that ends that wait.
    struct alarm {
        atomic<std::uint32_t>* word = nullptr;
        std::uint32_t parked = 0;
        std::uint32_t roused = 0;
    };

    // False if something has arrived already.
    bool wake_on_arrival(alarm wanted) noexcept;

    const uBaton::gate* innermost_gate = nullptr;
    bool defers_cancellation = false;

private:
    struct letter : list_link<letter> {
        std::unique_ptr<uBaseException> exception;
    };

    template <class Change>
    void announce(Change change) noexcept;
    [[gnu::cold]] int deliver();
    void check_cancellation();
    std::unique_ptr<letter> take_deliverable();
    bool is_enabled(uBaseException& exception) const;

    // Set while there is a letter, or after cancel().
    atomic<bool> needs_attention_;
    sync_atomic<bool> cancelled_;
    atomic<bool> cancelling_;
    // Others only append, so the owner can look at a letter without the lock.
    spin_lock lock_;
    list<letter> letters_;
    alarm alarm_;
};

}  // namespace baton::detail::ucpp
