#include <stdexcept>

#include "support/runtime_test.h"

namespace {

using support::crowd;

RUNTIME_SUITE(Barrier);

RUNTIME_TEST(Barrier, NobodyPassesBeforeAllArrive) {
    baton::barrier meeting(9);
    std::atomic<int> arrivals = 0;
    const crowd all(9, [&](int) {
        for (int phase = 1; phase <= 500; ++phase) {
            ++arrivals;
            meeting.arrive_and_wait();
            EXPECT_GE(arrivals, 9 * phase);
            EXPECT_LT(arrivals, 9 * (phase + 1));
        }
    });
}

RUNTIME_TEST(Barrier, CompletionRunsOnceBeforeAnybodyGoesOnAndMayBlock) {
    int completed = 0;
    baton::barrier meeting(6, [&] {
        baton::this_task::sleep_for(5us);
        ++completed;
    });
    const crowd all(6, [&](int index) {
        for (int phase = 1; phase <= 200; ++phase) {
            if (index % 2 == 0)
                meeting.arrive_and_wait();
            else
                meeting.wait(meeting.arrive());
            EXPECT_EQ(completed, phase);
        }
    });
}

RUNTIME_TEST(Barrier, DropLowersTheCountOfLaterPhases) {
    int phases = 0;
    baton::barrier meeting(6, [&] { ++phases; });
    {
        const crowd all(6, [&](int index) {
            for (int phase = 0; phase < index; ++phase)
                meeting.arrive_and_wait();
            meeting.arrive_and_drop();
        });
    }
    EXPECT_EQ(phases, 6);
}

RUNTIME_TEST(Barrier, SurplusPartiesFormGroupsWhoseCompletionsDoNotOverlap) {
    int groups = 0;
    baton::barrier meeting(3, [&] {
        const int before = groups;
        baton::this_task::sleep_for(50us);
        groups = before + 1;
    });
    {
        const crowd all(30, [&](int) { meeting.arrive_and_wait(); });
    }
    EXPECT_EQ(groups, 10);
}

RUNTIME_TEST(Barrier, CompletionThatThrowsStillEndsThePhase) {
    baton::barrier meeting(4, [] { throw std::runtime_error("step"); });
    std::atomic<int> caught = 0;
    {
        const crowd all(4, [&](int) {
            try {
                meeting.arrive_and_wait();
            } catch (const std::runtime_error&) {
                ++caught;
            }
        });
    }
    EXPECT_EQ(caught, 1);
}

TEST(Barriers, BadCountIsRefusedAndChangesNothing) {
    EXPECT_ERROR(baton::barrier(-1), std::invalid_argument, "cannot expect -1");
    EXPECT_ERROR(baton::barrier(0).arrive_and_wait(), std::invalid_argument, "arrival of 1");
    baton::barrier pair(2);
    EXPECT_ERROR((void)pair.arrive(3), std::invalid_argument, "arrival of 3");
    pair.wait(pair.arrive(2));
}

}  // namespace
