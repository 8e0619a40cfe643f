// How long a task takes to run once it should. go/latency.go does the same.
//
// usage: baton CASE WORKERS WAKE-UPS
#include <baton/baton.h>

#include <algorithm>
#include <iostream>
#include <vector>

#include "protocol.h"

namespace {

using namespace std::chrono_literals;
using perf::count;
using std::chrono::steady_clock;
using delays = std::vector<std::chrono::nanoseconds>;

constexpr auto pause_between = 200us;

void compute_for(std::chrono::nanoseconds length) {
    for (const auto end = steady_clock::now() + length; steady_clock::now() < end;) {
    }
}

// The waker computes before each wake. If it `stays_busy`, it also does so afterwards.
delays time_wakes(count wakes, bool stays_busy) {
    delays taken;
    taken.reserve(wakes);
    baton::channel<steady_clock::time_point> calls(1);
    baton::channel<bool> replies(1);
    auto sleeper = baton::spawn([&] {
        while (const auto sent = calls.receive()) {
            taken.push_back(steady_clock::now() - *sent);
            replies.send(true);
        }
    });
    for (count left = wakes; left != 0; --left) {
        compute_for(pause_between);
        calls.send(steady_clock::now());
        if (stays_busy)
            compute_for(pause_between);
        replies.receive();
    }
    calls.close();
    sleeper.join();
    return taken;
}

delays time_sleeps(count wakes) {
    delays taken(wakes);
    for (auto& each : taken) {
        const auto due = steady_clock::now() + pause_between;
        baton::this_task::sleep_until(due);
        each = steady_clock::now() - due;
    }
    return taken;
}

}  // namespace

int main(int argc, char** argv) {
    const std::string_view name = argc == 4 ? argv[1] : "";
    if ((name != "hand-over" && name != "busy-waker" && name != "timer") ||
        perf::parse_count(argv[2]) == 0 || perf::parse_count(argv[3]) == 0) {
        std::cerr << "usage: " << argv[0] << " hand-over|busy-waker|timer WORKERS WAKE-UPS\n";
        return perf::usage_status;
    }
    const count wakes = perf::parse_count(argv[3]);
    const auto start = steady_clock::now();
    delays taken = baton::run({.workers = static_cast<unsigned>(perf::parse_count(argv[2]))}, [&] {
        return name == "timer" ? time_sleeps(wakes) : time_wakes(wakes, name == "busy-waker");
    });
    std::ranges::sort(taken);
    perf::check("the number of wake-ups that were not early",
                std::ranges::count_if(taken, [](auto each) { return each >= 0ns; }), wakes);
    perf::print_result(wakes, steady_clock::now() - start,
                       {{"median_ns", static_cast<count>(taken[wakes / 2].count())},
                        {"p99_ns", static_cast<count>(taken[wakes * 99 / 100].count())}});
}
