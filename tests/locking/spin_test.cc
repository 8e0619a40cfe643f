// When a mutex spins, and for how long.
#include "base/hooks.h"
#include "locking/spin_budget.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using baton::detail::spin_budget;
using baton::detail::strand;
using baton::detail::wait_kind;

TEST(SpinBudget, GrowsWithWaitsThatItWinsAndShrinksWithThoseItLoses) {
    baton::detail::atomic<std::uint32_t> estimate;
    const auto length = [&] { return spin_budget(estimate).length(); };
    EXPECT_EQ(length(), spin_budget::shortest);
    for (int wait = 0; wait < 30; ++wait)
        spin_budget(estimate).won_after(3us);
    EXPECT_GT(length(), 3us);
    EXPECT_LT(length(), 7us);
    for (int wait = 0; wait < 30; ++wait)
        spin_budget(estimate).won_after(length());
    EXPECT_EQ(length(), spin_budget::longest);
    for (int wait = 0; wait < 20; ++wait)
        spin_budget(estimate).lost();
    EXPECT_EQ(length(), spin_budget::shortest);
}

struct spin_counter final : baton::detail::observer {
    void spin_began(const strand&, const void*) noexcept override { ++spins; }
    void wait_began(const strand&, wait_kind kind, const void*) noexcept override {
        parks += kind == wait_kind::mutex ? 1 : 0;
    }

    std::atomic<int> spins;
    std::atomic<int> parks;
};

enum class scene { owner_runs, owner_is_parked, other_work_waits };

// A task on worker 1 meets a lock that a task on worker 0 holds until that one has parked.
int spins_when(scene chosen) {
    spin_counter seen;
    baton::detail::attach_observer(&seen);
    baton::run({.workers = 2, .time_slice = 0ms, .spare_threads = 0}, [&] {
        baton::mutex lock;
        baton::semaphore let_go(0);
        baton::task<void> waiter;
        const auto contend = [&] {
            baton::task<void> other;
            if (chosen == scene::other_work_waits)
                other = baton::spawn({.worker = 1}, [] {});
            // This runs only once the owner has left its worker.
            if (chosen == scene::owner_is_parked)
                baton::spawn({.worker = 0}, [] {}).join();
            const std::lock_guard hold(lock);
        };
        baton::spawn({.worker = 0}, [&] {
            const std::lock_guard hold(lock);
            waiter = baton::spawn({.worker = 1}, contend);
            const support::plain_thread referee([&] {
                support::yield_until([&] { return seen.parks != 0; });
                let_go.release();
            });
            if (chosen == scene::owner_is_parked)
                let_go.acquire();
            while (seen.parks == 0) {
            }
        }).join();
    });
    baton::detail::attach_observer(nullptr);
    return seen.spins;
}

TEST(Spinning, HappensOnlyWhileTheOwnerRunsAndThereIsNothingBetterToDo) {
    EXPECT_EQ(spins_when(scene::owner_is_parked), 0);
    EXPECT_EQ(spins_when(scene::other_work_waits), 0);
    const support::scoped_variable unset("BATON_WORKERS", nullptr);
    const unsigned processors = baton::run(baton::worker_count);
    EXPECT_EQ(spins_when(scene::owner_runs), processors > 1 ? 1 : 0);
}

}  // namespace
