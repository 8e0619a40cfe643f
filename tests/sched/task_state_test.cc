// What lives in a thread but belongs to a task: errno, exceptions and the rounding mode.
#include <cerrno>
#include <cfenv>
#include <exception>

#include "support/runtime_test.h"

namespace {

using baton::this_task::yield;

RUNTIME_SUITE(TaskState);

// Each task takes every kind of switch, while the others do the same with other values.
void interleave(const std::function<void(int, const std::function<void()>&)>& body) {
    constexpr int tasks = 6;
    baton::barrier meeting(tasks);
    const std::function<void()> switch_in_every_way = [&] {
        yield();
        meeting.arrive_and_wait();
        baton::this_task::sleep_for(10us);
        baton::spawn([] {
            EXPECT_EQ(errno, 0);
            EXPECT_EQ(std::uncaught_exceptions(), 0);
            EXPECT_FALSE(std::current_exception());
            errno = EILSEQ;
            std::fesetround(FE_TOWARDZERO);
        }).join();
    };
    const support::crowd all(tasks, [&](int index) {
        for (int round = 0; round < 30; ++round)
            body(index, switch_in_every_way);
    });
}

RUNTIME_TEST(TaskState, ErrnoIsTheTasks) {
    interleave([](int index, const auto& switch_away) {
        errno = 100 + index;
        switch_away();
        EXPECT_EQ(errno, 100 + index);
    });
}

RUNTIME_TEST(TaskState, RethrowAfterASwitchInCatchGivesOwnException) {
    interleave([](int index, const auto& switch_away) {
        int rethrown = -1;
        try {
            try {
                throw int{index};
            } catch (int) {
                switch_away();
                throw;
            }
        } catch (int value) {
            rethrown = value;
        }
        EXPECT_EQ(rethrown, index);
        EXPECT_FALSE(std::current_exception());
    });
}

RUNTIME_TEST(TaskState, UncaughtExceptionsCountsOnlyOwn) {
    interleave([](int index, const auto& switch_away) {
        struct checker {
            const std::function<void()>& pause;
            int expected;
            ~checker() {
                pause();
                EXPECT_EQ(std::uncaught_exceptions(), expected);
            }
        };
        try {
            const checker on_the_way_out{switch_away, index % 2};
            if (index % 2 == 1)
                throw 1;
        } catch (int) {
        }
    });
}

RUNTIME_TEST(TaskState, RoundingModeIsTheTasks) {
    interleave([](int index, const auto& switch_away) {
        const int mode = index % 2 == 0 ? FE_UPWARD : FE_DOWNWARD;
        std::fesetround(mode);
        const volatile double one = 1;
        const volatile long double long_one = 1;
        const volatile double third = one / 3;
        const volatile long double long_third = long_one / 3;
        switch_away();
        EXPECT_EQ(std::fegetround(), mode);
        EXPECT_EQ(one / 3, third);
        EXPECT_EQ(long_one / 3, long_third);
    });
}

RUNTIME_TEST(TaskState, RoundingModeEndsWithItsTask) {
    const auto change = [] {
        const int found = std::fegetround();
        std::fesetround(FE_UPWARD);
        return found;
    };
    auto first = baton::spawn(change);
    auto second = baton::spawn(change);
    baton::this_task::yield();
    EXPECT_EQ(first.join(), FE_TONEAREST);
    EXPECT_EQ(second.join(), FE_TONEAREST);
    EXPECT_EQ(baton::spawn(change).join(), FE_TONEAREST);
    EXPECT_EQ(std::fegetround(), FE_TONEAREST);
}

RUNTIME_TEST(TaskState, RoundingModeIsInheritedAtSpawn) {
    std::fesetround(FE_UPWARD);
    auto child = baton::spawn([] { return std::fegetround(); });
    std::fesetround(FE_DOWNWARD);
    EXPECT_EQ(child.join(), FE_UPWARD);
}

}  // namespace
