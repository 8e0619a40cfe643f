#include <cmath>
#include <limits>

#include "support/parked.h"
#include "support/runtime_test.h"

namespace {

using namespace std::chrono;
using baton::this_task::sleep_for;
using baton::this_task::sleep_until;

RUNTIME_SUITE(Sleep);

RUNTIME_TEST(Sleep, IsNeverShort) {
    const support::crowd sleepers(16, [](int index) {
        for (int round = 0; round < 20; ++round) {
            const auto length = (index * 20 + round) * 3us;
            const auto start = steady_clock::now();
            sleep_for(length);
            EXPECT_GE(steady_clock::now() - start, length);
        }
    });
}

struct half_speed_clock {
    using duration = nanoseconds;
    using rep = duration::rep;
    using period = duration::period;
    using time_point = std::chrono::time_point<half_speed_clock>;
    [[maybe_unused]] static constexpr bool is_steady = false;
    static time_point now() { return time_point(steady_clock::now().time_since_epoch() / 2); }
};

RUNTIME_TEST(Sleep, FollowsTheClockThatItIsGiven) {
    const auto wall = system_clock::now() + 2ms;
    sleep_until(wall);
    EXPECT_GE(system_clock::now(), wall);
    const auto slow = half_speed_clock::now() + 2ms;
    sleep_until(slow);
    EXPECT_GE(half_speed_clock::now(), slow);
}

TEST(Sleeps, EndInTheOrderOfTheirDeadlines) {
    std::vector<int> order;
    baton::run(support::one_in_order, [&] {
        const auto base = steady_clock::now() + 200ms;
        std::vector<baton::task<void>> sleepers;
        for (const int rank : {3, 0, 4, 1, 2}) {
            sleepers.push_back(baton::spawn([&, base, rank] {
                sleep_until(base + rank * 10us);
                order.push_back(rank);
            }));
        }
    });
    EXPECT_EQ(order, (std::vector{0, 1, 2, 3, 4}));
}

TEST(Deadline, ExtremeTimesDoNotOverflow) {
    using namespace baton::detail;
    EXPECT_EQ(deadline_after(hours::max()), never);
    EXPECT_EQ(deadline_after(nanoseconds::max()), never);
    EXPECT_EQ(deadline_after(duration<double>(std::numeric_limits<double>::infinity())), never);
    EXPECT_EQ(deadline_at(steady_clock::time_point::max()), never);
    EXPECT_EQ(deadline_at(time_point<system_clock, hours>::max()), never);
    for (const deadline past : {deadline_after(hours::min()), deadline_after(duration<double>(NAN)),
                                deadline_at(steady_clock::time_point::min()),
                                deadline_at(system_clock::time_point::min())})
        EXPECT_LE(past, steady_clock::now());
}

RUNTIME_TEST(Sleep, OfNoTimeStillLetsOthersRun) {
    baton::spawn({.worker = 0}, [] {
        std::atomic<bool> ran = false;
        const auto other = baton::spawn({.worker = 0}, [&] { ran = true; });
        sleep_for(-1s);
        EXPECT_TRUE(ran);
    }).join();
}

// Every timer is cancelled, and then half of the tasks set one that runs out.
TEST_P(Sleep, TwentyThousandTasksWaitWithTimersAtOnce) {
    constexpr int count = support::scaled(20'000, 50);
    baton::semaphore early(0);
    baton::semaphore never(0);
    std::atomic<int> as_expected = 0;
    const support::parked_watch parked(support::wait_kind::semaphore);
    baton::run({.workers = GetParam(), .stack_size = 16384}, [&] {
        for (int index = 0; index < count; ++index) {
            baton::spawn([&, index] {
                as_expected += early.try_acquire_for(1h + index * 1ms) &&
                               (index % 2 == 0 || !never.try_acquire_for(index * 1us));
            }).detach();
        }
        parked.wait_for(count);
        early.release(count);
    });
    EXPECT_EQ(as_expected, count);
}

}  // namespace
