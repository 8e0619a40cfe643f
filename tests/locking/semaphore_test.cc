#include <stdexcept>

#include "support/runtime_test.h"

namespace {

using support::crowd;
using support::yield_until;

RUNTIME_SUITE(Semaphore);

RUNTIME_TEST(Semaphore, AdmitsNoMoreThanItsPermits) {
    baton::semaphore room(3);
    std::atomic<int> inside = 0;
    {
        const crowd all(12, [&](int) {
            for (int round = 0; round < 1000; ++round) {
                room.acquire();
                EXPECT_LE(++inside, 3);
                baton::this_task::yield();
                --inside;
                room.release();
            }
        });
    }
    EXPECT_EQ(room.count(), 3);
}

RUNTIME_TEST(Semaphore, ServesWaitersInOrderAndCountsThemBelowZero) {
    baton::semaphore gate(0);
    baton::channel<int> passed(8);
    crowd waiters;
    for (int index = 0; index < 8; ++index) {
        waiters.add([&, index] {
            gate.acquire();
            passed.send(index);
        });
        yield_until([&] { return gate.count() == -(index + 1); });
    }
    for (int index = 0; index < 5; ++index) {
        gate.release();
        EXPECT_FALSE(gate.try_acquire()) << "a newcomer overtook a waiter";
        EXPECT_EQ(gate.count(), index - 7);
        EXPECT_EQ(passed.receive(), index);
    }
    gate.release(5);
    EXPECT_EQ(gate.count(), 2);
}

RUNTIME_TEST(Semaphore, TimedOutWaitRestoresTheCount) {
    baton::semaphore empty(0);
    {
        const crowd all(4, [&](int) {
            EXPECT_FALSE(empty.try_acquire_for(500us));
            EXPECT_FALSE(empty.try_acquire_until(std::chrono::system_clock::now() + 100us));
        });
    }
    EXPECT_EQ(empty.count(), 0);
    empty.release();
    EXPECT_TRUE(empty.try_acquire_for(0s));
}

RUNTIME_TEST(Semaphore, TimedOutWaitLosesNoPermit) {
    constexpr int permits = 3000;
    baton::semaphore shared(0);
    std::atomic<int> taken = 0;
    std::atomic<bool> done = false;
    {
        crowd all(5, [&](int index) {
            while (!done)
                taken += shared.try_acquire_for(index * 7us + 5us) ? 1 : 0;
        });
        for (int round = 0; round < permits; ++round) {
            support::spin_for(round % 100 * 600ns);
            if (round % 2 == 0)
                baton::this_task::yield();
            shared.release();
        }
        done = true;
    }
    EXPECT_EQ(taken + shared.count(), permits);
}

TEST(Semaphores, BadCountIsRefusedAndChangesNothing) {
    EXPECT_ERROR(baton::semaphore(-1), std::invalid_argument, "cannot start at -1");
    baton::semaphore one(1);
    EXPECT_ERROR(one.release(-2), std::invalid_argument, "cannot release -2");
    EXPECT_ERROR(one.release(baton::semaphore::max()), std::invalid_argument, "max()");
    one.release(0);
    EXPECT_EQ(one.count(), 1);
}

}  // namespace
