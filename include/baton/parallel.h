// Fork and join in one call. Both functions use their arguments in place, and return only when all
// the work has ended. If there is no memory for a task, they throw spawn's error, and some of the
// work may not have run.
#pragma once

#include <baton/run.h>
#include <baton/task.h>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <exception>
#include <functional>
#include <span>
#include <type_traits>
#include <vector>

namespace baton {

namespace detail {

class first_error {
public:
    template <class Action>
    void attempt(Action&& action) noexcept {
        try {
            std::invoke(std::forward<Action>(action));
        } catch (...) {
            if (!error_)
                error_ = std::current_exception();
        }
    }

    void rethrow() const {
        if (error_)
            std::rethrow_exception(error_);
    }

private:
    std::exception_ptr error_;
};

inline void join_all(std::span<task<>> tasks) {
    first_error errors;
    for (task<>& each : tasks)
        errors.attempt([&] { each.join(); });
    errors.rethrow();
}

}  // namespace detail

// Calls each function in a task of its own, so they may wait for one another. If any throws, it
// rethrows the exception of the leftmost.
template <std::invocable... Functions>
void parallel_invoke(Functions&&... functions) {
    std::array<task<>, sizeof...(Functions)> tasks{
        spawn([&functions] { std::invoke(std::forward<Functions>(functions)); })...};
    detail::join_all(tasks);
}

// Calls body(index) for each index in [first, last). One task runs several neighbouring indices, so
// a call must not wait for another. Every index is run even if some throw, and it rethrows the
// exception of the lowest.
template <std::integral First, std::integral Last, class Body>
requires std::invocable<Body&, std::common_type_t<First, Last>>
void parallel_for(First first, Last last, Body&& body) {
    using index = std::common_type_t<First, Last>;
    // Enough that stealing evens out pieces of unequal cost.
    constexpr std::uintmax_t pieces_per_worker = 8;
    if (static_cast<index>(first) >= static_cast<index>(last))
        return;
    // Unsigned, since the distance may not fit an index.
    const auto base = static_cast<std::uintmax_t>(static_cast<index>(first));
    const std::uintmax_t count = static_cast<std::uintmax_t>(static_cast<index>(last)) - base;
    const std::uintmax_t pieces = std::min(count, pieces_per_worker * worker_count());
    const auto start_of = [&](std::uintmax_t piece) {
        return static_cast<index>(base + piece * (count / pieces) +
                                  std::min(piece, count % pieces));
    };
    std::vector<task<>> tasks;
    tasks.reserve(pieces);
    for (std::uintmax_t piece = 0; piece < pieces; ++piece) {
        tasks.push_back(spawn([&body, from = start_of(piece), to = start_of(piece + 1)] {
            detail::first_error errors;
            for (index at = from; at != to; ++at)
                errors.attempt([&] { std::invoke(body, index{at}); });
            errors.rethrow();
        }));
    }
    detail::join_all(tasks);
}

}  // namespace baton
