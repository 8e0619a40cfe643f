#include <numeric>
#include <stdexcept>

#include "support/runtime_test.h"

namespace {

RUNTIME_SUITE(Latch);

RUNTIME_TEST(Latch, OpensAtZeroAndShowsEverybodysWrites) {
    for (int round = 0; round < 50; ++round) {
        baton::latch all_wrote(8);
        std::vector<int> written(8);
        const support::crowd all(8, [&](int index) {
            written[index] = 1;
            if (index % 2 == 0) {
                all_wrote.arrive_and_wait();
            } else {
                all_wrote.count_down();
                all_wrote.wait();
            }
            EXPECT_EQ(std::accumulate(written.begin(), written.end(), 0), 8);
        });
    }
}

TEST(Latches, BadCountIsRefusedAndChangesNothing) {
    EXPECT_ERROR(baton::latch(-1), std::invalid_argument, "cannot start at -1");
    baton::latch two(2);
    EXPECT_ERROR(two.count_down(3), std::invalid_argument, "count down by 3");
    EXPECT_ERROR(two.arrive_and_wait(-1), std::invalid_argument, "count down by -1");
    EXPECT_FALSE(two.try_wait());
    two.count_down(2);
    EXPECT_TRUE(two.try_wait());
}

}  // namespace
