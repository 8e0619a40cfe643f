// The part of channel<T> that does not depend on T: who waits, and how they are let go.
//
// Moving an item runs the user's code, so the lock is a mutex and not a wait queue's guard. The
// side that finds a partner waiting moves the item for it, so a served party does not contend
// again.
#pragma once

#include <baton/detail/list.h>
#include <baton/mutex.h>
#include <baton/semaphore.h>

#include <cstddef>
#include <mutex>

namespace baton::detail {

class channel_core {
public:
    // Lets every blocked sender and receiver go. Closing again does nothing.
    BATON_API void close();

    bool closed() const {
        const std::lock_guard hold(lock_);
        return closed_;
    }

protected:
    // A blocked sender with its value, or a blocked receiver with room for one.
    struct party : list_link<party> {
        const strand* who = nullptr;
        void* item = nullptr;
        bool in_line = true;
        bool served = false;
        permit_queue let_go{wait_kind::channel, 0};
    };

    // Both release `hold`. wait_in returns whether the caller was served.
    BATON_HOT_API bool wait_in(list<party>& line, void* item, std::unique_lock<mutex>& hold,
                               deadline limit);
    BATON_HOT_API static void serve_front(list<party>& line, std::unique_lock<mutex>& hold);

    BATON_API void retire() noexcept;

    mutable mutex lock_;
    list<party> senders_;
    list<party> receivers_;
    bool closed_ = false;

private:
    // Parties with a deadline. Unlike the others, they come back to the channel after their wait.
    std::size_t returning_ = 0;
};

}  // namespace baton::detail
