#pragma once

#include <baton/detail/deadline.h>

#include <chrono>
#include <stop_token>
#include <utility>

namespace baton::io {

// When an operation gives up: at a deadline (std::errc::timed_out), on a stop request
// (std::errc::operation_canceled), at either, or by default never.
//
//   io::read(fd, data, size, 100ms);
//   io::read(fd, data, size, {100ms, token});
//
// A duration counts from the limit's construction, so one limit can span several operations.
class limit {
public:
    limit() noexcept = default;
    limit(std::stop_token stop) noexcept : stop_(std::move(stop)) {}

    template <class Rep, class Period>
    limit(std::chrono::duration<Rep, Period> timeout, std::stop_token stop = {})
        : deadline_(detail::deadline_after(timeout)), stop_(std::move(stop)) {}

    template <class Clock, class Duration>
    limit(std::chrono::time_point<Clock, Duration> when, std::stop_token stop = {})
        : deadline_(detail::deadline_at(when)), stop_(std::move(stop)) {}

    std::chrono::steady_clock::time_point deadline() const noexcept { return deadline_; }
    const std::stop_token& stop_token() const noexcept { return stop_; }

private:
    detail::deadline deadline_ = detail::never;
    std::stop_token stop_;
};

}  // namespace baton::io
