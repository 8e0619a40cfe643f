// Starts an echo server, measures it over loopback connections, and stops it.
//
//   load CONNECTIONS TIME_LIMIT BACKEND SERVER [ARGUMENT...] REQUESTS
//
// It skips a server that announces another back end than BACKEND, so that no figure gets the wrong
// name. After TIME_LIMIT seconds it dies of SIGALRM, and takes the server with it.
#include <sys/resource.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <string>

#include "client.h"
#include "protocol.h"
#include "server_process.h"

namespace {

using perf::count;

constexpr count warm_up_requests_a_connection = 10;
constexpr count most_connections = 20'000;
// Each one's latency is kept.
constexpr count most_requests = 100'000'000;
constexpr count most_seconds = 24 * 60 * 60;
// A server that splices holds a pipe beside each socket.
constexpr count descriptors_a_connection = 3;
constexpr count spare_descriptors = 64;

// The server inherits the limit.
void make_room_for(count connections) {
    rlimit limit{};
    perf::checked(getrlimit(RLIMIT_NOFILE, &limit), "getrlimit");
    if (limit.rlim_max < connections * descriptors_a_connection + spare_descriptors)
        perf::skip("the hard limit on descriptors is only " + std::to_string(limit.rlim_max));
    limit.rlim_cur = limit.rlim_max;
    perf::checked(setrlimit(RLIMIT_NOFILE, &limit), "setrlimit");
}

count percentile(perf::echo_client::latencies& seen, std::size_t percent) {
    const std::size_t rank = (seen.size() * percent + 99) / 100;
    const auto place = seen.begin() + static_cast<std::ptrdiff_t>(rank - 1);
    std::nth_element(seen.begin(), place, seen.end());
    return static_cast<count>(place->count());
}

void measure(const perf::server_process& server, count connections, count requests) {
    // Sized first, so that its pages are in memory before the clock starts.
    perf::echo_client::latencies seen(requests + connections);
    perf::echo_client client(server.port(), connections);
    client.exchange(connections * warm_up_requests_a_connection, seen);
    seen.clear();

    const count server_before = server.cpu_time();
    const count client_before = perf::cpu_time();
    const auto start = std::chrono::steady_clock::now();
    client.exchange(requests, seen);
    const auto elapsed = std::chrono::steady_clock::now() - start;
    const count client_cpu = perf::cpu_time() - client_before;
    const count server_cpu = server.cpu_time() - server_before;

    // These latencies count too, or a server could gain by starving some connections.
    client.drain(seen);
    perf::print_result(requests, elapsed,
                       {{"p50_ns", percentile(seen, 50)},
                        {"p99_ns", percentile(seen, 99)},
                        {"server_cpu_ns", server_cpu},
                        {"client_cpu_ns", client_cpu}});
}

}  // namespace

int main(int argc, char** argv) try {
    const auto argument = [&](int index, count most) {
        const count value = argc >= 6 ? perf::parse_count(argv[index]) : 0;
        return value <= most ? value : 0;
    };
    const count connections = argument(1, most_connections);
    const count seconds = argument(2, UINT64_MAX);
    const count requests = argument(argc - 1, most_requests);
    if (connections == 0 || seconds == 0 || requests == 0) {
        std::cerr << "usage: load CONNECTIONS TIME_LIMIT BACKEND SERVER [ARGUMENT...] REQUESTS\n"
                  << "  at most " << most_connections << " connections and " << most_requests
                  << " requests\n";
        return perf::usage_status;
    }
    const std::string backend = argv[3];
    argv[argc - 1] = nullptr;

    alarm(static_cast<unsigned>(std::min(seconds, most_seconds)));
    make_room_for(connections);
    const perf::server_process server(argv + 4);
    if (server.backend() != backend)
        perf::skip(backend + " is not available: the server uses " + server.backend());
    measure(server, connections, requests);
    server.stop();
    return EXIT_SUCCESS;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return EXIT_FAILURE;
}
