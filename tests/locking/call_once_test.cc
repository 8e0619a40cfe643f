#include <system_error>

#include "support/runtime_test.h"

namespace {

RUNTIME_SUITE(CallOnce);

RUNTIME_TEST(CallOnce, OthersWaitForAnInitialiserThatBlocks) {
    for (int round = 0; round < 30; ++round) {
        baton::once_flag flag;
        int value = 0;
        const support::crowd all(8, [&](int) {
            const auto add = [&](int amount) {
                baton::this_task::sleep_for(50us);
                value += amount;
            };
            baton::call_once(flag, add, 5);
            EXPECT_EQ(value, 5);
        });
    }
}

RUNTIME_TEST(CallOnce, FailureGivesTheNextCallerItsTurn) {
    baton::once_flag flag;
    int attempts = 0;
    std::atomic<int> failures = 0;
    {
        const support::crowd all(8, [&](int) {
            try {
                baton::call_once(flag, [&] {
                    baton::this_task::sleep_for(200us);
                    if (++attempts <= 3)
                        throw 1;
                });
            } catch (int) {
                ++failures;
            }
        });
    }
    EXPECT_EQ(attempts, 4);
    EXPECT_EQ(failures, 3);
}

RUNTIME_TEST(CallOnce, RecursionIsRefused) {
    baton::once_flag flag;
    EXPECT_ERROR(baton::call_once(flag, [&] { baton::call_once(flag, [] {}); }), std::system_error,
                 "inside its own function");
}

}  // namespace
