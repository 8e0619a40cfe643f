#pragma once

#include <baton/detail/wait_queue.h>

namespace support {

using baton::detail::wait_kind;

// Counts the waits of one kind that begin in its lifetime, so that a test can wait for a party to
// park instead of guessing how long that takes. Only one may exist at a time.
class parked_watch {
public:
    explicit parked_watch(wait_kind kind);
    parked_watch(const parked_watch&) = delete;
    parked_watch& operator=(const parked_watch&) = delete;
    ~parked_watch();

    int count() const;
    void wait_for(int waits) const;
};

// Likewise counts the tasks that are stopped with their thread.
class preemption_watch : private parked_watch {
public:
    preemption_watch() : parked_watch(wait_kind::park) {}

    int count() const;
};

}  // namespace support
