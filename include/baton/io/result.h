// How baton::io reports errors: by value.
#pragma once

#include <cstddef>
#include <optional>
#include <system_error>
#include <utility>

namespace baton::io {

// A value, or the error that took its place.
template <class T>
class [[nodiscard]] result {
public:
    result(T value) : value_(std::move(value)) {}
    result(std::error_code error) noexcept : error_(error) {}

    explicit operator bool() const noexcept { return value_.has_value(); }
    std::error_code error() const noexcept { return error_; }

    // All of these throw std::system_error if there is no value.
    T& value() & { return check(), *value_; }
    const T& value() const& { return check(), *value_; }
    T value() && { return check(), std::move(*value_); }
    T& operator*() & { return value(); }
    const T& operator*() const& { return value(); }
    T operator*() && { return std::move(*this).value(); }
    T* operator->() { return &value(); }
    const T* operator->() const { return &value(); }

private:
    void check() const {
        if (!value_)
            throw std::system_error(error_);
    }

    std::optional<T> value_;
    std::error_code error_;
};

template <>
class [[nodiscard]] result<void> {
public:
    result() noexcept = default;
    result(std::error_code error) noexcept : error_(error) {}

    explicit operator bool() const noexcept { return !error_; }
    std::error_code error() const noexcept { return error_; }

    void value() const {
        if (error_)
            throw std::system_error(error_);
    }

private:
    std::error_code error_;
};

// The outcome of a loop of reads or writes, which can move some bytes and then fail.
class [[nodiscard]] transfer {
public:
    transfer(std::size_t bytes, std::error_code error) noexcept : bytes_(bytes), error_(error) {}

    explicit operator bool() const noexcept { return !error_; }
    std::error_code error() const noexcept { return error_; }

    // How many were moved, also after an error.
    std::size_t bytes() const noexcept { return bytes_; }

    // The same, but throws std::system_error after an error.
    std::size_t value() const {
        result<void>(error_).value();
        return bytes_;
    }

private:
    std::size_t bytes_;
    std::error_code error_;
};

}  // namespace baton::io
