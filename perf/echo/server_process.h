#pragma once

#include <sys/types.h>

#include <cstdint>
#include <string>

#include "protocol.h"

namespace perf {

// A server as a child process. The kernel kills it when this process ends, however that happens.
class server_process {
public:
    // Waits until it prints "listening on 127.0.0.1 port PORT (BACKEND)". A null ends `command`.
    explicit server_process(char* const* command);

    std::uint16_t port() const { return port_; }
    const std::string& backend() const { return backend_; }

    // Of all its threads, in nanoseconds.
    count cpu_time() const { return perf::cpu_time(cpu_clock_); }

    // Sends SIGTERM, and throws unless the server then exits with status 0.
    void stop() const;

private:
    pid_t id_ = 0;
    clockid_t cpu_clock_{};
    std::uint16_t port_ = 0;
    std::string backend_;
};

}  // namespace perf
