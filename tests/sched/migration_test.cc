#include "sched/migration.h"

#include <gtest/gtest.h>

namespace {

TEST(Migration, TaskKeepsItsIdentityAndItsErrno) {
    const migration::faults found =
        baton::run({.workers = 2, .time_slice = std::chrono::seconds(0)},
                   [] { return migration::measure(200); });
    EXPECT_GT(found.moves, 50);
    EXPECT_EQ(found.wrong_worker, 0);
    EXPECT_EQ(found.wrong_task, 0);
    EXPECT_EQ(found.lost_errno, 0);
    EXPECT_EQ(found.stale_errno, 0);
}

}  // namespace
