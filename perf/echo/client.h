#pragma once

#include <sys/epoll.h>

#include <array>
#include <chrono>
#include <cstdint>
#include <span>
#include <vector>

#include "protocol.h"
#include "system.h"

namespace perf {

// A closed loop: each connection sends its next request when it has the reply to the last. A
// request costs one send and one recv. A wrong reply or a lost connection throws.
class echo_client {
public:
    using latencies = std::vector<std::chrono::nanoseconds>;

    // Connects to 127.0.0.1, and sends the first requests.
    echo_client(std::uint16_t port, count connections);

    // Adds that many replies' latencies to `seen`, and leaves every connection with a request.
    void exchange(count replies, latencies& seen);

    // Takes the replies that are still to come, and sends nothing more.
    void drain(latencies& seen);

private:
    using clock = std::chrono::steady_clock;
    using message = std::array<std::uint64_t, 8>;

    struct connection {
        descriptor socket;
        message request{};
        // How many bytes of the reply are still to come.
        std::size_t owed = 0;
        clock::time_point sent{};
    };

    void send_request(connection& link);
    connection& await_reply(latencies& seen);
    // True once the reply is whole.
    static bool receive(connection& link);

    descriptor epoll_;
    std::vector<connection> connections_;
    std::array<epoll_event, 256> events_{};
    std::span<epoll_event> unhandled_;
    count words_sent_ = 0;
};

}  // namespace perf
