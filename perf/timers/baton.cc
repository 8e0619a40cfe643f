// The timer workloads. They use one worker, so that all the timers are in one wheel.
#include <baton/baton.h>

#include <iostream>
#include <string_view>

#include "crowd.h"

namespace {

using namespace std::chrono_literals;
using perf::count;
using perf::crowd;

void measure_sleeps(count tasks, count operations) {
    const auto before = crowd::clock::now();
    crowd sleepers(tasks);
    const auto set_up = static_cast<count>((crowd::clock::now() - before) / 1ns);

    // A guess at how long they need to fall asleep. A burst for which it is too short is not used.
    crowd::clock::duration notice = 1us * tasks;
    crowd::clock::duration elapsed{};
    count done = 0;
    while (done < operations) {
        const auto roused = crowd::clock::now();
        if (const auto length = sleepers.burst(roused + notice)) {
            elapsed += *length;
            done += tasks;
        } else {
            notice = (crowd::clock::now() - roused) * 3 / 2;
        }
    }
    perf::print_result(done, elapsed, {{"set_up_ns_per_task", set_up / tasks}});
}

// Two tasks wake each other, and each waits `turns` times.
template <class Wait>
crowd::clock::duration take_turns(count turns, Wait wait) {
    const auto play = [&](baton::semaphore& own, baton::semaphore& other) {
        count acquired = 0;
        for (count turn = 0; turn < turns; ++turn) {
            acquired += wait(own) ? 1 : 0;
            other.release();
        }
        perf::check("the number of waits that got their permit", acquired, turns);
    };
    baton::semaphore ping(1);
    baton::semaphore pong(0);
    const auto start = crowd::clock::now();
    baton::task<> partner = baton::spawn([&] { play(pong, ping); });
    play(ping, pong);
    partner.join();
    return crowd::clock::now() - start;
}

void measure_cancels(count tasks, count operations) {
    const crowd others(tasks);
    const count turns = operations / 2 + 1;
    const auto untimed = take_turns(turns, [](baton::semaphore& own) {
        own.acquire();
        return true;
    });
    // The deadline lies in the midst of the others'.
    const auto timed = take_turns(
        turns, [](baton::semaphore& own) { return own.try_acquire_for(crowd::far_off * 3 / 2); });
    perf::print_result(2 * turns, timed, {{"untimed_ns", static_cast<count>(untimed / 1ns)}});
}

}  // namespace

int main(int argc, char** argv) {
    const std::string_view workload = argc == 4 ? argv[1] : "";
    const count tasks = argc == 4 ? perf::parse_count(argv[2]) : 0;
    const count operations = argc == 4 ? perf::parse_count(argv[3]) : 0;
    if ((workload != "sleep" && workload != "cancel") || tasks == 0 || operations == 0) {
        std::cerr << "usage: " << argv[0] << " sleep|cancel TASKS OPERATIONS\n";
        return perf::usage_status;
    }
    const auto measure = workload == "sleep" ? measure_sleeps : measure_cancels;
    baton::run({.workers = 1}, [&] { measure(tasks, operations); });
}
