#pragma once

#include <baton/detail/region_core.h>

#include <chrono>
#include <functional>
#include <utility>

namespace baton {

// A value in a conditional critical region: <await (B) S>, with no explicit signal.
//
//   baton::guarded<std::deque<job>> jobs;
//   job next = jobs.await([](const auto& all) { return !all.empty(); },
//                         [](auto& all) { return take_front(all); });
//
// Waiters whose predicates hold go on in the order in which they came, ahead of newcomers. A
// predicate must depend on the value alone, and may be called by any task that leaves the region.
// Entering the region from inside it throws std::system_error.
template <class T>
class guarded {
public:
    guarded() : value_() {}
    explicit guarded(T initial) : value_(std::move(initial)) {}

    // <S>: runs body(value) with nobody else in the region, and returns a copy of its result.
    template <class Body>
    auto atomically(Body&& body) {
        const visit inside(region_);
        return std::invoke(std::forward<Body>(body), value_);
    }

    // <await (B) S>: the same, once ready(value) holds.
    template <class Predicate, class Body>
    auto await(const Predicate& ready, Body&& body) {
        visit inside(region_);
        wait(inside, ready, detail::never);
        return std::invoke(std::forward<Body>(body), value_);
    }

    // These return whether the body ran.
    template <class Rep, class Period, class Predicate, class Body>
    bool await_for(std::chrono::duration<Rep, Period> timeout, const Predicate& ready,
                   Body&& body) {
        return await_until(detail::deadline_after(timeout), ready, std::forward<Body>(body));
    }

    template <class Clock, class Duration, class Predicate, class Body>
    bool await_until(std::chrono::time_point<Clock, Duration> when, const Predicate& ready,
                     Body&& body) {
        return detail::attempt_until(when, [&](detail::deadline limit) {
            visit inside(region_, limit);
            if (!inside.has_entered() || !wait(inside, ready, limit))
                return false;
            std::invoke(std::forward<Body>(body), value_);
            return true;
        });
    }

private:
    using visit = detail::region_core::visit;

    template <class Predicate>
    bool wait(visit& inside, const Predicate& ready, detail::deadline limit) {
        return inside.wait(
            [&] { return static_cast<bool>(std::invoke(ready, std::as_const(value_))); }, limit);
    }

    // First, so that it has the address that set_name() is given.
    detail::region_core region_;
    T value_;
};

}  // namespace baton
