#include "base/hooks.h"

#include "support/runtime_test.h"

namespace {

using baton::detail::strand;
using baton::detail::wait_kind;

struct tallies final : baton::detail::observer {
    void task_spawned(const strand&) noexcept override { ++spawned; }
    void task_running(const strand&) noexcept override { ++runs; }
    void task_finished(const strand&) noexcept override { ++finished; }
    void wait_began(const strand&, wait_kind, const void*) noexcept override { ++began; }
    void wait_ended(const strand&) noexcept override { ++ended; }
    void woken(const strand&) noexcept override { ++wakes; }

    std::atomic<int> spawned, runs, finished, began, ended, wakes;
};

RUNTIME_SUITE(Hooks);

TEST_P(Hooks, SeeEveryTaskAndBothEndsOfEveryWait) {
    tallies seen;
    baton::detail::attach_observer(&seen);
    baton::run({.workers = GetParam()}, [] {
        baton::barrier meeting(10);
        std::vector<baton::task<void>> tasks(10);
        for (auto& each : tasks) {
            each = baton::spawn([&] {
                meeting.arrive_and_wait();
                baton::spawn([] { baton::this_task::sleep_for(1ms); }).detach();
            });
        }
    });
    baton::detail::attach_observer(nullptr);
    EXPECT_EQ(seen.spawned, 21);
    EXPECT_EQ(seen.finished, 21);
    EXPECT_GE(seen.runs, 21 + 9);
    EXPECT_GE(seen.began, 9);
    EXPECT_EQ(seen.ended, seen.began);
    EXPECT_EQ(seen.wakes, seen.began);
}

}  // namespace
