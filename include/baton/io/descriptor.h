#pragma once

#include <baton/io/calls.h>

#include <utility>

namespace baton::io {

// Owns a file descriptor, and closes it.
class descriptor {
public:
    descriptor() noexcept = default;
    explicit descriptor(int fd) noexcept : fd_(fd) {}
    descriptor(descriptor&& other) noexcept : fd_(other.release()) {}

    descriptor& operator=(descriptor&& other) noexcept {
        descriptor old(std::exchange(fd_, other.release()));
        return *this;
    }

    BATON_API ~descriptor();

    bool is_open() const noexcept { return fd_ >= 0; }

    // -1 if it is not open.
    int fd() const noexcept { return fd_; }
    [[nodiscard]] int release() noexcept { return std::exchange(fd_, -1); }

    // Unlike the destructor, this reports an error.
    result<void> close() { return io::close(release()); }

private:
    int fd_ = -1;
};

}  // namespace baton::io
