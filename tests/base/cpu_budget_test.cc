#include "base/cpu_budget.h"

#include <sched.h>

#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using baton::detail::cgroup_quota;

class CpuBudget : public testing::Test {
protected:
    void version_2(const std::string& own, const std::string& top = "/") {
        tree.write("proc/self/mountinfo", "22 1 0:5 / /proc rw - proc proc rw\n30 22 0:26 " + top +
                                              " /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n");
        tree.write("proc/self/cgroup", "0::" + own + "\n");
    }

    std::optional<unsigned> quota() const { return cgroup_quota(tree.path()); }

    support::temporary_folder tree;
};

TEST_F(CpuBudget, NoCgroupMeansNoQuota) {
    EXPECT_EQ(quota(), std::nullopt);
}

TEST_F(CpuBudget, UnlimitedOrGarbledQuotaIsIgnored) {
    version_2("/");
    for (const char* text : {"max 100000\n", "", "lots\n", "100000 0\n", "-5 100\n"}) {
        tree.write("sys/fs/cgroup/cpu.max", text);
        EXPECT_EQ(quota(), std::nullopt) << text;
    }
}

TEST_F(CpuBudget, FractionalQuotaRoundsUp) {
    version_2("/");
    for (const auto& [text, expected] :
         {std::pair{"250000 100000\n", 3U}, {"200000 100000\n", 2U}, {"1000 100000\n", 1U}}) {
        tree.write("sys/fs/cgroup/cpu.max", text);
        EXPECT_EQ(quota(), expected) << text;
    }
    EXPECT_EQ(baton::detail::cpu_budget(tree.path()), 1U);
}

TEST_F(CpuBudget, TightestAncestorWins) {
    version_2("/pod/box:one/app");
    tree.write("sys/fs/cgroup/pod/cpu.max", "300000 100000\n");
    tree.write("sys/fs/cgroup/pod/box:one/cpu.max", "max 100000\n");
    tree.write("sys/fs/cgroup/pod/box:one/app/cpu.max", "800000 100000\n");
    tree.write("sys/fs/cgroup/other/cpu.max", "100000 100000\n");
    EXPECT_EQ(quota(), 3U);
}

TEST_F(CpuBudget, MountOfASubtreeIsFollowed) {
    version_2("/docker/abc/job", "/docker/abc");
    tree.write("sys/fs/cgroup/job/cpu.max", "400000 100000\n");
    EXPECT_EQ(quota(), 4U);
    version_2("/docker/abcdef", "/docker/abc");
    EXPECT_EQ(quota(), std::nullopt);
}

TEST_F(CpuBudget, Version1IsReadBesideAnEmptyVersion2) {
    tree.write("proc/self/mountinfo",
               "31 22 0:28 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
               "32 22 0:29 / /cg/cpu\\040acct rw - cgroup cgroup rw,cpu,cpuacct\n"
               "33 22 0:30 / /cg/unified rw - cgroup2 cgroup2 rw\n");
    tree.write("proc/self/cgroup", "3:cpuset:/elsewhere\n2:cpu,cpuacct:/a/b\n0::/\n");
    tree.write("cg/cpu acct/a/cpu.cfs_quota_us", "150000\n");
    tree.write("cg/cpu acct/a/cpu.cfs_period_us", "100000\n");
    tree.write("cg/cpu acct/a/b/cpu.cfs_quota_us", "-1\n");
    tree.write("cg/cpu acct/a/b/cpu.cfs_period_us", "100000\n");
    EXPECT_EQ(quota(), 2U);
}

TEST_F(CpuBudget, DefaultWorkerCountFollowsTheAffinityMask) {
    const support::scoped_variable unset("BATON_WORKERS", nullptr);
    EXPECT_EQ(baton::run(baton::worker_count), baton::detail::cpu_budget());
    std::jthread([] {
        cpu_set_t one;
        CPU_ZERO(&one);
        CPU_SET(sched_getcpu(), &one);
        ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
        EXPECT_EQ(baton::run(baton::worker_count), 1U);
    }).join();
}

}  // namespace
