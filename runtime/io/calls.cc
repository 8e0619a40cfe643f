#include <baton/io/calls.h>
#include <baton/io/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <csignal>

#include "base/clock.h"
#include "base/errno_guard.h"
#include "io/attempt.h"
#include "io/outcome.h"
#include "io/perform.h"

namespace baton::io {

using detail::as_result;
using detail::call;
using detail::errno_guard;
using detail::outcome;
using detail::perform;
using detail::request;

namespace {

// The most that Linux moves in one call (read(2)).
constexpr std::size_t largest_transfer = 0x7ffff000;

// write has no flag against SIGPIPE. A handler, unlike SIG_IGN, is not passed on by exec.
void survive_broken_pipes() noexcept {
    [[maybe_unused]] static const bool once = [] {
        struct sigaction action {};
        if (sigaction(SIGPIPE, nullptr, &action) != 0 || action.sa_handler != SIG_DFL)
            return false;
        action.sa_handler = [](int) {};
        action.sa_flags = SA_RESTART | SA_ONSTACK;
        return sigaction(SIGPIPE, &action, nullptr) == 0;
    }();
}

result<std::size_t> move(call what, int fd, const void* data, std::size_t size, off_t offset,
                         const limit& until) {
    if (what == call::write || what == call::writev)
        survive_broken_pipes();
    const bool vectored = what == call::readv || what == call::writev;
    size = std::min<std::size_t>(size, vectored ? IOV_MAX : largest_transfer);
    return as_result<std::size_t>(perform({what, fd, data, size, offset}, until));
}

// To an engine, offset -1 means the current position, and a ring ignores an offset into a pipe.
result<std::size_t> move_at(call what, int fd, const void* data, std::size_t size, off_t offset,
                            const limit& until) {
    if (offset < 0)
        return detail::error_from(-EINVAL);
    if (const errno_guard keep; lseek(fd, 0, SEEK_CUR) < 0 && errno == ESPIPE)
        return detail::error_from(-ESPIPE);
    return move(what, fd, data, size, offset, until);
}

result<std::size_t> move_on_socket(call what, int fd, const void* data, std::size_t size, int flags,
                                   const limit& until) {
    const request asked{.what = what,
                        .fd = fd,
                        .data = data,
                        .size = std::min(size, largest_transfer),
                        .flags = flags & ~MSG_WAITALL};
    if ((flags & MSG_DONTWAIT) == 0)
        return as_result<std::size_t>(perform(asked, until));
    const errno_guard keep;
    return as_result<std::size_t>(detail::attempt(asked));
}

bool is_fifo(int fd, const char* path, int flags) noexcept {
    struct stat status {};
    return fstatat(fd, path, &status, flags) == 0 && S_ISFIFO(status.st_mode);
}

// tee(2) tells a FIFO with no writer from one with no data, and unlike read it takes nothing out.
bool has_writer(int fifo) noexcept {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
        return false;
    const descriptor unread(ends[0]);
    const descriptor sink(ends[1]);
    return tee(fifo, sink.fd(), 1, SPLICE_F_NONBLOCK) < 0 && errno == EAGAIN;
}

// A writer's data or its close is an event, but its open is not.
result<void> wait_for_writer(int fifo, const limit& until) {
    constexpr detail::milliseconds look_again_after{10};
    while (!has_writer(fifo)) {
        const auto next_look = std::min(until.deadline(), detail::callers_now() + look_again_after);
        const std::error_code error = poll(fifo, POLLIN, {next_look, until.stop_token()}).error();
        if (error != std::errc::timed_out || next_look == until.deadline())
            return error;
    }
    return {};
}

}  // namespace

// A blocking open of a FIFO would hold a thread, ours or one of the few that a ring has for files.
// So nothing is opened that way, and the wait for the other end happens here.
result<int> open(const char* path, int flags, mode_t mode, const limit& until) {
    const errno_guard keep;
    const bool waits = (flags & (O_NONBLOCK | O_PATH)) == 0;
    const request asked{
        .what = call::open, .data = path, .size = mode, .flags = flags | O_NONBLOCK};
    outcome opened = perform(asked, until);
    while (waits && opened == -ENXIO && is_fifo(AT_FDCWD, path, 0)) {
        opened = detail::pause_before_retry(until);
        if (opened == 0)
            opened = perform(asked, until);
    }
    if (opened < 0 || !waits)
        return as_result<int>(opened);
    descriptor owned(static_cast<int>(opened));
    const int off = 0;
    ioctl(owned.fd(), FIONBIO, &off);
    if ((flags & O_ACCMODE) == O_RDONLY && is_fifo(owned.fd(), "", AT_EMPTY_PATH)) {
        if (const result<void> joined = wait_for_writer(owned.fd(), until); !joined)
            return joined.error();
    }
    return owned.release();
}

result<void> close(int fd, const limit& until) {
    return as_result<void>(perform({call::close, fd}, until));
}

result<void> fsync(int fd, const limit& until) {
    return as_result<void>(perform({call::fsync, fd}, until));
}

result<std::size_t> read(int fd, void* data, std::size_t size, const limit& until) {
    return move(call::read, fd, data, size, request::current_position, until);
}

result<std::size_t> write(int fd, const void* data, std::size_t size, const limit& until) {
    return move(call::write, fd, data, size, request::current_position, until);
}

result<std::size_t> readv(int fd, std::span<const iovec> parts, const limit& until) {
    return move(call::readv, fd, parts.data(), parts.size(), request::current_position, until);
}

result<std::size_t> writev(int fd, std::span<const iovec> parts, const limit& until) {
    return move(call::writev, fd, parts.data(), parts.size(), request::current_position, until);
}

result<std::size_t> pread(int fd, void* data, std::size_t size, off_t offset, const limit& until) {
    return move_at(call::read, fd, data, size, offset, until);
}

result<std::size_t> pwrite(int fd, const void* data, std::size_t size, off_t offset,
                           const limit& until) {
    return move_at(call::write, fd, data, size, offset, until);
}

result<std::size_t> preadv(int fd, std::span<const iovec> parts, off_t offset, const limit& until) {
    return move_at(call::readv, fd, parts.data(), parts.size(), offset, until);
}

result<std::size_t> pwritev(int fd, std::span<const iovec> parts, off_t offset,
                            const limit& until) {
    return move_at(call::writev, fd, parts.data(), parts.size(), offset, until);
}

result<int> accept(int fd, const limit& until) {
    return as_result<int>(perform({call::accept, fd}, until));
}

result<void> connect(int fd, const sockaddr* address, socklen_t size, const limit& until) {
    const outcome started = perform({call::connect, fd, address, size}, until);
    if (started != -EINPROGRESS && started != -EALREADY)
        return as_result<void>(started);
    if (const result<short> settled = poll(fd, POLLOUT, until); !settled)
        return settled.error();
    const errno_guard keep;
    int error = 0;
    socklen_t error_size = sizeof error;
    if (getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &error_size) != 0)
        error = errno;
    return as_result<void>(-error);
}

result<std::size_t> recv(int fd, void* data, std::size_t size, int flags, const limit& until) {
    return move_on_socket(call::recv, fd, data, size, flags, until);
}

result<std::size_t> send(int fd, const void* data, std::size_t size, int flags,
                         const limit& until) {
    return move_on_socket(call::send, fd, data, size, flags | MSG_NOSIGNAL, until);
}

result<short> poll(int fd, short events, const limit& until) {
    return as_result<short>(perform(
        {.what = call::poll, .fd = fd, .flags = static_cast<unsigned short>(events)}, until));
}

transfer read_all(int fd, void* data, std::size_t size, const limit& until) {
    return detail::repeat_until_moved(size, [&](std::size_t done) {
        return read(fd, static_cast<char*>(data) + done, size - done, until);
    });
}

transfer write_all(int fd, const void* data, std::size_t size, const limit& until) {
    return detail::repeat_until_moved(size, [&](std::size_t done) {
        return write(fd, static_cast<const char*>(data) + done, size - done, until);
    });
}

std::string_view backend() {
    return detail::backend_name();
}

descriptor::~descriptor() {
    if (fd_ < 0)
        return;
    const errno_guard keep;
    ::close(fd_);
}

result<file> file::open(const std::string& path, int flags, mode_t mode, const limit& until) {
    if (path.find('\0') != std::string::npos)
        return detail::error_from(-EINVAL);
    const result<int> opened = io::open(path.c_str(), flags | O_CLOEXEC, mode, until);
    if (!opened)
        return opened.error();
    return file(*opened);
}

}  // namespace baton::io
