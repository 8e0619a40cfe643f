#include <unistd.h>

#include <cstdlib>
#include <stdexcept>

#include "support/parked.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

RUNTIME_SUITE(Run);

TEST_P(Run, CanBeRepeatedAndLeavesNoThread) {
    const long threads = support::process_status("Threads");
    for (int round = 0; round < support::scaled(100); ++round)
        ASSERT_EQ(baton::run({.workers = GetParam()}, [round] { return round; }), round);
    // The kernel lets a join return just before the thread is gone.
    support::yield_until([&] { return support::process_status("Threads") <= threads; });
}

TEST_P(Run, RethrowsAndStaysUsable) {
    EXPECT_THROW(baton::run({.workers = GetParam()}, [] { throw 5; }), int);
    EXPECT_EQ(baton::run({.workers = GetParam()}, baton::worker_count), GetParam());
}

void relay(int left, std::atomic<int>& ran) {
    if (left % 10 == 0)
        baton::this_task::sleep_for(100us);
    ++ran;
    if (left > 1)
        baton::spawn({.worker = left % baton::worker_count()}, relay, left - 1, std::ref(ran))
            .detach();
}

TEST_P(Run, WaitsForDetachedTasksAndTheirOffspring) {
    std::atomic<int> ran = 0;
    baton::run({.workers = GetParam()}, [&] { relay(100, ran); });
    EXPECT_EQ(ran, 100);
}

TEST_P(Run, MayEndWhileAPlainThreadIsStillInTheCallThatWokeItsLastTask) {
    baton::semaphore asked(0);
    baton::semaphore answered(0);
    const std::jthread outsider([&] {
        for (int round = 0; round < support::scaled(200); ++round) {
            asked.acquire();
            answered.release();
        }
    });
    for (int round = 0; round < support::scaled(200); ++round) {
        baton::run({.workers = GetParam()}, [&] {
            asked.release();
            answered.acquire();
        });
    }
    EXPECT_EQ(answered.count(), 0);
}

TEST_P(Run, TwoRuntimesShareAPrimitiveAndKeepTheirOwnTasks) {
    baton::barrier meeting(2);
    const auto take_part = [&](unsigned workers) {
        baton::run({.workers = workers}, [&] {
            for (int round = 0; round < support::scaled(500); ++round) {
                meeting.arrive_and_wait();
                EXPECT_EQ(baton::spawn(baton::worker_count).join(), workers);
            }
        });
    };
    const std::jthread other(take_part, 3);
    take_part(GetParam());
}

RUNTIME_TEST(Run, InsideATaskIsRefused) {
    EXPECT_ERROR(baton::run([] {}), std::logic_error, "use spawn()");
}

TEST(DefaultRuntime, StartsAtTheFirstSpawnAndAllowsRunAfterwards) {
    EXPECT_IN_CHILD({
        setenv("BATON_WORKERS", "oops", 1);
        EXPECT_ERROR((void)baton::spawn([] {}), std::invalid_argument, "BATON_WORKERS");
        setenv("BATON_WORKERS", "3", 1);
        EXPECT_EQ(baton::spawn(baton::worker_count).join(), 3U);
        EXPECT_EQ(baton::run({.workers = 2}, baton::worker_count), 2U);
        EXPECT_EQ(baton::spawn(baton::worker_count).join(), 3U);
    });
}

void exit_with_a_waiting_task() {
    baton::spawn([] {}).join();
    // Made after the runtime, and so destroyed early.
    static baton::semaphore never_released(0);
    const support::parked_watch parked(support::wait_kind::semaphore);
    baton::spawn([] { never_released.acquire(); }).detach();
    parked.wait_for(1);
    std::exit(7);
}

TEST(DefaultRuntime, ExitAbandonsWaitingTasksAndKeepsItsStatus) {
    EXPECT_EXIT(exit_with_a_waiting_task(), testing::ExitedWithCode(7),
                "^$|^baton: the program is ending before these tasks have");
    EXPECT_EXIT(baton::run(exit_with_a_waiting_task), testing::ExitedWithCode(7), "^$");
}

}  // namespace
