// One system call's arguments, in a form that any engine can carry out.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>

namespace baton::detail {

enum class call : std::uint8_t {
    open,
    close,
    fsync,
    read,
    write,
    readv,
    writev,
    accept,
    connect,
    recv,
    send,
    poll,
};

struct request {
    static constexpr off_t current_position = -1;

    call what;
    int fd = -1;
    // The buffer, the iovec array, the path or the address.
    const void* data = nullptr;
    // Of `data`, in its own unit. For open, the mode.
    std::size_t size = 0;
    off_t offset = current_position;
    // For poll, the events.
    int flags = 0;
};

// As the kernel returns it: a count or a descriptor, or minus an errno.
using outcome = long;

}  // namespace baton::detail
