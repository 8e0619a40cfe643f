#pragma once

#include <baton/detail/channel_core.h>
#include <baton/detail/ring_buffer.h>

#include <chrono>
#include <cstddef>
#include <mutex>
#include <optional>
#include <utility>

namespace baton {

// A bounded first-in-first-out queue between tasks and plain threads. Blocked senders and receivers
// are served in the order in which they came. With capacity 0, a send waits for a receiver.
//
// A send that fails returns false and leaves its value with the caller. After close(), sends fail,
// and receivers get what was buffered and then nullopt.
template <class T>
class channel : private detail::channel_core {
public:
    explicit channel(std::size_t capacity) : buffer_(capacity) {}
    ~channel() { retire(); }

    bool send(const T& value) { return send(T(value)); }
    bool send(T&& value) { return put(value, detail::never); }

    bool try_send(const T& value) { return try_send(T(value)); }
    bool try_send(T&& value) { return put(value, detail::at_once); }

    template <class Rep, class Period>
    bool send_for(const T& value, std::chrono::duration<Rep, Period> timeout) {
        return send_for(T(value), timeout);
    }

    template <class Rep, class Period>
    bool send_for(T&& value, std::chrono::duration<Rep, Period> timeout) {
        return put(value, detail::deadline_after(timeout));
    }

    template <class Clock, class Duration>
    bool send_until(const T& value, std::chrono::time_point<Clock, Duration> when) {
        return send_until(T(value), when);
    }

    template <class Clock, class Duration>
    bool send_until(T&& value, std::chrono::time_point<Clock, Duration> when) {
        return put(value, detail::deadline_at(when));
    }

    std::optional<T> receive() { return get(detail::never); }
    std::optional<T> try_receive() { return get(detail::at_once); }

    template <class Rep, class Period>
    std::optional<T> receive_for(std::chrono::duration<Rep, Period> timeout) {
        return get(detail::deadline_after(timeout));
    }

    template <class Clock, class Duration>
    std::optional<T> receive_until(std::chrono::time_point<Clock, Duration> when) {
        return get(detail::deadline_at(when));
    }

    using channel_core::close;
    using channel_core::closed;

    std::size_t capacity() const noexcept { return buffer_.capacity(); }

    std::size_t size() const {
        const std::lock_guard hold(lock_);
        return buffer_.size();
    }

private:
    // Each move comes before the change that it stands for, so one that throws loses nothing.
    bool put(T& value, detail::deadline limit) {
        std::unique_lock hold(lock_);
        if (closed_)
            return false;
        if (party* receiver = receivers_.front()) {
            static_cast<std::optional<T>*>(receiver->item)->emplace(std::move(value));
            serve_front(receivers_, hold);
            return true;
        }
        if (buffer_.size() == buffer_.capacity() || !senders_.empty())
            return wait_in(senders_, &value, hold, limit);
        buffer_.push(std::move(value));
        return true;
    }

    std::optional<T> get(detail::deadline limit) {
        std::optional<T> item;
        std::unique_lock hold(lock_);
        party* sender = senders_.front();
        if (buffer_.size() != 0) {
            item.emplace(std::move(buffer_.front()));
            buffer_.pop();
            if (sender && refill(*sender))
                serve_front(senders_, hold);
        } else if (sender) {
            item.emplace(std::move(*static_cast<T*>(sender->item)));
            serve_front(senders_, hold);
        } else if (!closed_) {
            wait_in(receivers_, &item, hold, limit);
        }
        return item;
    }

    // If the move throws, the sender stays in line, and the receiver keeps the item that it has.
    bool refill(party& sender) noexcept {
        try {
            buffer_.push(std::move(*static_cast<T*>(sender.item)));
            return true;
        } catch (...) {
            return false;
        }
    }

    detail::ring_buffer<T> buffer_;
};

}  // namespace baton
