// Seeded, mixed work for a long time, with 1, 2 and 8 workers. It fails on a hang, a lost item or
// memory that grows.
//
// usage: soak SECONDS [SEED]
#include <baton/baton.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <thread>
#include <vector>

#include "soak/episodes.h"
#include "support/system.h"

namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

constexpr int episodes_at_once = 6;
constexpr unsigned hang_seconds = 120;

long kib_in_use() {
    return support::process_status("VmRSS") + support::process_status("VmPTE");
}

// A task dump first, since the cause would die with the process.
void report_hang(int /*signal*/) {
    constexpr std::string_view text = "soak: no round has ended for two minutes\n";
    [[maybe_unused]] const ssize_t size = write(STDERR_FILENO, text.data(), text.size());
    kill(getpid(), SIGQUIT);
    sleep(5);
    _exit(EXIT_FAILURE);
}

// Some episodes have plain threads for their main party.
void run_round(soak::random& seeds) {
    std::vector<baton::task<>> tasks;
    std::vector<std::jthread> threads;
    for (int index = 0; index < episodes_at_once; ++index) {
        const auto play = [seed = seeds()] { soak::play_episode(seed); };
        if (index == 0)
            threads.emplace_back(play);
        else
            tasks.push_back(baton::spawn(play));
    }
}

// Pools and spare threads grow to their high-water marks early. A leak goes on.
bool soak_with(unsigned workers, std::chrono::duration<double> length, std::uint64_t seed) {
    soak::random seeds(seed + workers);
    const auto start = steady_clock::now();
    long rounds = 0;
    std::array<long, 4> most_in_quarter{};
    baton::run({.workers = workers, .time_slice = 1ms}, [&] {
        for (double part = 0; part < 1; part = (steady_clock::now() - start) / length, ++rounds) {
            alarm(hang_seconds);
            run_round(seeds);
            long& most = most_in_quarter[static_cast<std::size_t>(part * 4)];
            most = std::max(most, kib_in_use());
        }
    });
    const long settled = std::max(most_in_quarter[0], most_in_quarter[1]);
    const long allowed = settled + settled / 4 + 8 * 1024;
    const bool is_flat = most_in_quarter[3] <= allowed;
    std::printf("%s - workers: %u, episodes: %ld, most KiB in each quarter: %ld %ld %ld %ld\n",
                is_flat ? "ok" : "not ok", workers, rounds * episodes_at_once, most_in_quarter[0],
                most_in_quarter[1], most_in_quarter[2], most_in_quarter[3]);
    std::fflush(stdout);
    return is_flat;
}

}  // namespace

int main(int count, char** words) {
    char* end = nullptr;
    const double seconds = count == 2 || count == 3 ? std::strtod(words[1], &end) : 0;
    if (!(seconds > 0 && seconds < 1e7) || *end != '\0') {
        std::fputs("usage: tools/dev soak [SECONDS [SEED]]\n", stderr);
        return 2;
    }
    const std::uint64_t seed = count == 3 ? std::strtoull(words[2], nullptr, 10) : 1;
    std::signal(SIGALRM, report_hang);
    std::printf("1..3\n# seed %llu\n", static_cast<unsigned long long>(seed));
    bool passed = true;
    for (const unsigned workers : {1, 2, 8})
        passed = soak_with(workers, std::chrono::duration<double>(seconds / 3), seed) && passed;
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
