#include "sched/section.h"

#include <sys/syscall.h>

#include "sched/scheduler.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using namespace baton::detail;

// The owner and a visitor raise one count with a plain load and store. The visitor pauses now and
// then, so that the bias comes back and must be taken away again.
void check_exclusion() {
    // With no spare thread, the worker cannot change hands.
    baton::run({.workers = 1, .spare_threads = 0}, [] {
        worker& target = current_strand().runtime->worker_at(0);
        atomic<std::uint64_t> shared;
        const auto raise = [&] { shared.store(shared.load(relaxed) + 1, relaxed); };
        std::atomic<std::uint64_t> entries = 0;
        std::atomic<bool> done = false;
        std::uint64_t visits = 0;
        std::thread visitor([&] {
            const auto end = support::steady_clock::now() + 300ms;
            while (visits < 20 || support::steady_clock::now() < end) {
                if (const visit turn(target); turn) {
                    raise();
                    ++visits;
                }
                const std::uint64_t quiet_until = entries + (visits % 2 == 0 ? 20'000 : 0);
                support::yield_until([&] { return entries >= quiet_until; });
            }
            done = true;
        });
        while (!done) {
            const section inside;
            raise();
            entries.store(entries.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
        }
        visitor.join();
        EXPECT_EQ(shared.load(relaxed), entries + visits);
    });
}

TEST(Section, OwnerAndVisitorExcludeEachOther) {
    check_exclusion();
}

TEST(Section, WorksWithoutAHeavyFence) {
    if (!support::can_refuse_system_calls())
        GTEST_SKIP() << "no seccomp filters here";
    EXPECT_IN_CHILD({
        support::refuse_system_call(SYS_membarrier, EPERM);
        set_up_fences();
        // An earlier test may have found the fence before the filter was there.
        fences_are_asymmetric = false;
        check_exclusion();
        std::atomic<int> ran = 0;
        baton::run({.workers = 4}, [&] {
            const support::crowd all(64, [&](int) {
                support::spin_for(100us);
                ++ran;
            });
        });
        EXPECT_EQ(ran, 64);
    });
}

}  // namespace
