#include "sched/stack_pool.h"

#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <fstream>
#include <set>

#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using namespace baton::detail;

const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));

// Asks the kernel, which reports a fault instead of raising one.
bool is_guard(const std::byte* address) {
    return access(reinterpret_cast<const char*>(address), F_OK) != 0 && errno == EFAULT;
}

void expect_guarded(const stack& checked) {
    const stack_geometry& shape = checked.pool->geometry();
    EXPECT_TRUE(is_guard(checked.bottom - 1));
    EXPECT_TRUE(is_guard(checked.bottom - shape.guard));
    EXPECT_FALSE(is_guard(checked.bottom));
    EXPECT_GE(static_cast<std::size_t>(checked.top() - checked.bottom), shape.size);
    EXPECT_EQ(reinterpret_cast<std::uintptr_t>(checked.top()) % 16, 0U);
}

TEST(StackPool, GeometryIsInWholePagesOfAnySize) {
    for (const std::size_t unit : {4096, 16384, 65536}) {
        for (const std::size_t asked : {1, 16384, 20000, 65537, 250000, 262144}) {
            const auto shape = stack_geometry::for_size(asked, unit);
            EXPECT_GE(shape.size, asked);
            EXPECT_GE(shape.guard, unit);
            EXPECT_GT(shape.usable, shape.size);
            EXPECT_EQ(shape.guard % unit, 0U);
            EXPECT_EQ(shape.usable % unit, 0U);
        }
        EXPECT_GT(stack_geometry::for_size(SIZE_MAX, unit).slot(), std::size_t{1} << 46);
    }
}

TEST(StackPool, StacksAreDistinctAndGuardedByEitherMethodAtAnyPageSize) {
    for (const guard_method method : {best_guard_method(), guard_method::protection}) {
        for (const std::size_t unit : {page, std::size_t{65536}}) {
            stack_pool pool(stack_geometry::for_size(20000, unit), method);
            ASSERT_FALSE(pool.reserve(40));
            std::set<std::byte*> seen;
            for (int count = 0; count < 40; ++count) {
                const stack& taken = pool.take();
                expect_guarded(taken);
                EXPECT_TRUE(seen.insert(taken.bottom).second);
            }
        }
    }
}

TEST(StackPool, LastStackGivenBackIsTakenFirst) {
    stack_pool pool(stack_geometry::for_size(0, page), best_guard_method());
    ASSERT_FALSE(pool.reserve(8));
    stack& first = pool.take();
    pool.give_back(first);
    EXPECT_EQ(&pool.take(), &first);
}

TEST(StackPool, TrimmingFreesPagesAndKeepsGuards) {
    stack_pool& pool = stack_pool::for_size(std::size_t{40} << 20);
    ASSERT_FALSE(pool.reserve(1));
    stack& used = pool.take();
    *used.bottom = std::byte{1};
    pool.release_one(used);
    while (stack_pool::trim_some()) {
    }
    unsigned char resident = 1;
    ASSERT_EQ(mincore(used.bottom, page, &resident), 0);
    EXPECT_EQ(resident & 1, 0);
    expect_guarded(used);
}

TEST(StackPool, OldKernelRunsOutOfMappingsWithAnErrorThatNamesTheSetting) {
    SKIP_IF_SANITIZED("a sanitizer cannot go on without mappings");
    long most_mappings = 0;
    std::ifstream("/proc/sys/vm/max_map_count") >> most_mappings;
    if (!support::can_refuse_system_calls() || most_mappings > 150'000)
        GTEST_SKIP() << "needs seccomp filters and a small vm.max_map_count";
    EXPECT_IN_CHILD({
        constexpr unsigned madv_guard_install = 102;
        support::refuse_system_call(SYS_madvise, EINVAL, madv_guard_install);
        baton::run({.workers = 2, .stack_size = 20480}, [] {
            baton::latch go(1);
            std::vector<baton::task<void>> parked;
            parked.reserve(100'000);
            EXPECT_ERROR(
                while (parked.size() < 100'000) parked.push_back(baton::spawn([&] { go.wait(); })),
                std::system_error, "vm.max_map_count");
            EXPECT_GT(parked.size(), 1000U);
            go.count_down();
            parked.clear();
            EXPECT_EQ(baton::spawn([] { return 1; }).join(), 1);
        });
    });
}

}  // namespace
