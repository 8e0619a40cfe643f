// The system calls of the same names, on any descriptor, blocking or not. Only the calling task
// waits. None fails with EINTR or EAGAIN, and none changes errno.
//
// An operation that times out or is cancelled has moved no data, and does not touch its buffer
// afterwards. One that completes just as its limit comes reports its result.
#pragma once

#include <baton/detail/api.h>
#include <baton/io/limit.h>
#include <baton/io/result.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/uio.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace baton::io {

BATON_API result<int> open(const char* path, int flags, mode_t mode = 0666,
                           const limit& until = {});
// After a timeout or a cancellation the descriptor is still open. After another error it is not.
BATON_API result<void> close(int fd, const limit& until = {});
BATON_API result<void> fsync(int fd, const limit& until = {});

// Each may move fewer bytes than it is given. A read returns 0 at the end of the data.
BATON_API result<std::size_t> read(int fd, void* data, std::size_t size, const limit& until = {});
BATON_API result<std::size_t> write(int fd, const void* data, std::size_t size,
                                    const limit& until = {});
BATON_API result<std::size_t> readv(int fd, std::span<const iovec> parts, const limit& until = {});
BATON_API result<std::size_t> writev(int fd, std::span<const iovec> parts, const limit& until = {});

BATON_API result<std::size_t> pread(int fd, void* data, std::size_t size, off_t offset,
                                    const limit& until = {});
BATON_API result<std::size_t> pwrite(int fd, const void* data, std::size_t size, off_t offset,
                                     const limit& until = {});
BATON_API result<std::size_t> preadv(int fd, std::span<const iovec> parts, off_t offset,
                                     const limit& until = {});
BATON_API result<std::size_t> pwritev(int fd, std::span<const iovec> parts, off_t offset,
                                      const limit& until = {});

// The new descriptor is close-on-exec.
BATON_API result<int> accept(int fd, const limit& until = {});
// After an error, close the socket.
BATON_API result<void> connect(int fd, const sockaddr* address, socklen_t size,
                               const limit& until = {});

// With MSG_DONTWAIT these do fail with EAGAIN. MSG_WAITALL is ignored: use read_all().
BATON_API result<std::size_t> recv(int fd, void* data, std::size_t size, int flags = 0,
                                   const limit& until = {});
BATON_API result<std::size_t> send(int fd, const void* data, std::size_t size, int flags = 0,
                                   const limit& until = {});

// Waits for one of `events`, such as POLLIN, and returns what poll(2) puts in revents.
BATON_API result<short> poll(int fd, short events, const limit& until = {});

// These go on after a short read or write. read_all() stops early only at the end of the data.
BATON_API transfer read_all(int fd, void* data, std::size_t size, const limit& until = {});
BATON_API transfer write_all(int fd, const void* data, std::size_t size, const limit& until = {});

// What carries the caller's operations: "io_uring", "epoll", or "poll" for a plain thread and for
// a worker that could get no descriptor.
BATON_API std::string_view backend();

}  // namespace baton::io
