#include <baton/latch.h>
#include <baton/parallel.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <cstdint>
#include <memory>
#include <vector>

#include "support/runtime_test.h"

namespace {

RUNTIME_SUITE(Parallel);

template <class Action>
int number_thrown_by(Action action) {
    try {
        action();
    } catch (int number) {
        return number;
    }
    return -1;
}

RUNTIME_TEST(Parallel, InvokedFunctionsMayWaitForOneAnother) {
    baton::latch all_here(3);
    std::atomic<int> met = 0;
    const auto meet = [&] {
        all_here.arrive_and_wait();
        return ++met;
    };
    baton::parallel_invoke(meet, meet, [&, only = std::make_unique<int>()] { meet(); });
    EXPECT_EQ(met, 3);
    baton::parallel_invoke();
}

RUNTIME_TEST(Parallel, InvokeJoinsAllAndRethrowsTheLeftmostError) {
    baton::latch later_threw(1);
    bool finished = false;
    const auto late = [&] {
        later_threw.wait();
        throw 1;
    };
    const auto early = [&] {
        later_threw.count_down();
        throw 2;
    };
    const auto slow = [&] {
        for (int turn = 0; turn < 100; ++turn)
            baton::this_task::yield();
        finished = true;
    };
    EXPECT_EQ(number_thrown_by([&] { baton::parallel_invoke(late, early, slow); }), 1);
    EXPECT_TRUE(finished);
}

RUNTIME_TEST(Parallel, ForRunsEachIndexOnce) {
    for (const std::size_t size : {0U, 1U, 7U, 33U, 100'003U}) {
        std::vector<int> visits(size);
        baton::parallel_for(0, size, [&](std::size_t at) { ++visits.at(at); });
        EXPECT_EQ(std::ranges::count(visits, 1), std::ssize(visits));
    }
}

RUNTIME_TEST(Parallel, ForTakesAnyRangeOfItsType) {
    std::atomic<int> calls = 0;
    std::atomic<int> sum = 0;
    baton::parallel_for(5, -5, [&](int) { ++calls; });
    baton::parallel_for(LONG_MAX - 2, LONG_MAX, [&](long) { ++calls; });
    EXPECT_EQ(calls, 2);
    baton::parallel_for(std::int16_t{INT16_MIN}, std::int16_t{INT16_MAX},
                        [&](std::int16_t at) { sum += at; });
    EXPECT_EQ(sum, INT16_MIN - INT16_MAX);
}

RUNTIME_TEST(Parallel, ForRunsEveryIndexAndRethrowsTheLowestError) {
    std::atomic<int> calls = 0;
    const auto body = [&](int at) {
        ++calls;
        if (at % 100 == 42)
            throw int{at};
    };
    EXPECT_EQ(number_thrown_by([&] { baton::parallel_for(0, 5000, body); }), 42);
    EXPECT_EQ(calls, 5000);
}

RUNTIME_TEST(Parallel, LoopsNest) {
    std::atomic<int> sum = 0;
    baton::parallel_for(0, 20, [&](int row) {
        baton::parallel_for(0, 20, [&](int column) { sum += row * 20 + column; });
    });
    EXPECT_EQ(sum, 399 * 400 / 2);
}

}  // namespace
