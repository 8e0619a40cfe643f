#include "debug/freezer.h"

#include "base/asymmetric_fence.h"
#include "base/clock.h"
#include "base/hooks.h"
#include "base/spin_lock.h"

namespace baton::detail {
namespace {

class freezer final : public observer {
public:
    void task_running(const strand& /*task*/) noexcept override { stay(); }
    void task_finished(const strand& /*task*/) noexcept override { stay(); }
    void thread_running(const strand& /*waiter*/) noexcept override { stay(); }
    // The waker could otherwise go on to free the object that the reader finds awaited.
    void woken(const strand& /*waiter*/) noexcept override { stay(); }

    atomic<bool> is_frozen;
    atomic<std::uint64_t> progress;
    observer* earlier = nullptr;

private:
    void stay() noexcept {
        constexpr std::chrono::seconds patience{1};
        std::uint64_t seen = 0;
        deadline limit = never;
        // Acquire: pairs with the release in ~freeze(), so the stacks were read before they change.
        for (backoff wait; is_frozen.load(acquire); wait.pause()) {
            if (const std::uint64_t present = progress.load(relaxed); present != seen) {
                seen = present;
                limit = now() + patience;
            } else if (is_past(limit)) {
                is_frozen.store(false, seq_cst);
            }
        }
    }
};

constinit freezer the_freezer;

}  // namespace

freeze::freeze(bool is_still) noexcept {
    the_freezer.progress.fetch_add(1, relaxed);
    the_freezer.is_frozen.store(is_still || switch_on(tool::observer), relaxed);
    if (observer* present = attached_observer.exchange(&the_freezer, acq_rel);
        present != &the_freezer)
        the_freezer.earlier = present;
    heavy_fence();
}

freeze::~freeze() {
    attached_observer.store(the_freezer.earlier, release);
    the_freezer.is_frozen.store(false, release);
}

bool freeze::still_holds() noexcept {
    the_freezer.progress.fetch_add(1, seq_cst);
    return the_freezer.is_frozen.load(seq_cst);
}

}  // namespace baton::detail
