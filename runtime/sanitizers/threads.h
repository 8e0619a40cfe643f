// The runtime's own threads, which may be alive when a tool looks at the exiting process.
#pragma once

#include <thread>
#include <utility>

namespace baton::detail::sanitizers {

// Between the two, the process does not finish its exit under Valgrind.
void expect_thread() noexcept;
void stop_expecting_thread() noexcept;

// On the new thread. It stops expecting it.
void introduce_thread() noexcept;

template <class Body>
std::thread start_thread(Body body) {
    expect_thread();
    try {
        return std::thread([body = std::move(body)] {
            introduce_thread();
            body();
        });
    } catch (...) {
        stop_expecting_thread();
        throw;
    }
}

}  // namespace baton::detail::sanitizers
