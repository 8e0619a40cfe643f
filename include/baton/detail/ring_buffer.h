// A fixed-capacity first-in-first-out buffer, for types that need not be default-constructible.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace baton::detail {

template <class T>
class ring_buffer {
public:
    explicit ring_buffer(std::size_t capacity) : slots_(capacity) {}

    std::size_t capacity() const noexcept { return slots_.size(); }
    std::size_t size() const noexcept { return size_; }
    T& front() noexcept { return *slots_[front_]; }

    void push(T&& value) {
        slots_[wrap(front_ + size_)].emplace(std::move(value));
        ++size_;
    }

    void pop() noexcept {
        slots_[front_].reset();
        front_ = wrap(front_ + 1);
        --size_;
    }

private:
    std::size_t wrap(std::size_t index) const noexcept {
        return index < capacity() ? index : index - capacity();
    }

    std::vector<std::optional<T>> slots_;
    std::size_t front_ = 0;
    std::size_t size_ = 0;
};

}  // namespace baton::detail
