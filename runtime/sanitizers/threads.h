// The runtime's own threads, which may be alive when a tool looks at the exiting process.
#pragma once

#include <baton/detail/switch_point.h>

#include <thread>
#include <utility>

#include "base/futex.h"

namespace baton::detail::sanitizers {

// Between the two, the process does not finish its exit under Valgrind.
void expect_thread() noexcept;
void stop_expecting_thread() noexcept;

// On the new thread. It stops expecting it.
void introduce_thread() noexcept;

// Gives the calling thread its part of the heap.
void touch_heap() noexcept;

// The thread runs both. In an explored program, the caller waits for the first, so that threads
// claim their memory in one order and the program's addresses repeat.
template <class Prepare, class Body>
std::thread start_thread(Prepare prepare, Body body) {
    expect_thread();
    try {
        doorbell prepared;
        doorbell* awaited = is_explored() ? &prepared : nullptr;
        std::thread started([awaited, prepare = std::move(prepare), body = std::move(body)] {
            introduce_thread();
            prepare();
            if (awaited) {
                touch_heap();
                awaited->ring();
            }
            body();
        });
        if (awaited)
            prepared.wait_uncounted(never);
        return started;
    } catch (...) {
        stop_expecting_thread();
        throw;
    }
}

}  // namespace baton::detail::sanitizers
