// The descriptors that the tests use, made without baton::io.
#pragma once

#include <baton/io.h>
#include <sys/socket.h>

#include <functional>
#include <string>

#include "support/system.h"

namespace io_test {

// What is written to `out` can be read from `in`.
struct channel {
    baton::io::file in;
    baton::io::file out;
};

channel make_pipe();
channel make_unix_pair();
channel make_tcp_pair();
// `in` is the master, and the terminal is raw.
channel make_terminal();

// Calls `use` with a new pipe, FIFO, terminal, Unix socket and TCP socket, each blocking and not.
void for_each_channel(const std::function<void(channel&)>& use);

bool is_socket(int fd);
void set_nonblocking(int fd);

struct fifo {
    fifo();

    support::temporary_folder folder;
    std::string path = folder.path() / "fifo";
};

// A blocking socket that listens on loopback (AF_INET) or in the abstract namespace (AF_UNIX).
struct listener {
    explicit listener(int family, int backlog = 1024);

    baton::io::file new_socket() const;
    baton::io::result<void> connect(int fd, const baton::io::limit& until = {}) const;
    // By a blocking call, so the backlog must have room.
    baton::io::file new_client() const;

    sockaddr_storage address{};
    socklen_t size = sizeof address;
    baton::io::file socket;
};

// Closes a TCP socket so that its peer gets a reset.
void reset(baton::io::descriptor socket);

}  // namespace io_test
