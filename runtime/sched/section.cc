#include "sched/section.h"

#include "base/asymmetric_fence.h"
#include "explore/hooks.h"
#include "sched/fork.h"
#include "sched/preemption.h"

namespace baton::detail {
namespace {

// A heavy fence costs the owner about as much as a thousand locked entries.
constexpr unsigned entries_before_bias = 8192;

constexpr int patience = 128;

template <class Condition>
bool soon(Condition holds) noexcept {
    for (int left = patience; left != 0; --left) {
        if (holds())
            return true;
        arch::spin_hint();
    }
    return false;
}

// A former owner must not wait for the lock, which a new owner keeps while it is idle.
bool lock_if_still_owner(worker& own, const carrier& host) noexcept {
    for (backoff wait; own.owner.load(relaxed) == &host; wait.pause()) {
        if (own.lock.try_lock()) {
            if (own.owner.load(relaxed) == &host)
                return true;
            own.lock.unlock();
        }
    }
    return false;
}

}  // namespace

void enter_with_lock(carrier& host) noexcept {
    // Release: passes on what leave_section() released, to a visitor that reads this value instead.
    host.where.store(presence::inside, release);
    refuse_in_forked_child();
    if (!host.held)
        return;
    worker& own = *host.held;
    if (!lock_if_still_owner(own, host)) [[unlikely]] {
        host.held = nullptr;
        return;
    }
    host.holds_lock = true;
    if (++own.entries_since_visit >= entries_before_bias && fences_are_asymmetric && !is_explored())
        host.must_lock.store(false, relaxed);
}

void leave_with_lock(carrier& host) noexcept {
    host.holds_lock = false;
    // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): holds_lock implies a worker.
    host.held->lock.unlock();
    host.where.store(presence::outside, release);
    if (host.stop_requested.load(relaxed)) [[unlikely]]
        obey_stop_request(host);
}

void section::enter_slowly() noexcept {
    enter_with_lock(host());
    if (!is_explored())
        return;
    // A plain thread has no lock to hold, but should leave the slow way too.
    host().holds_lock = host().holds_lock || !host().steering;
    explore::section_begins(*this);
}

void section::leave_slowly() noexcept {
    if (is_explored())
        explore::section_ends(*this);
    host().holds_lock = host().holds_lock && host().held;
    leave_section(host());
}

visit::visit(worker& target) noexcept {
    if (!soon([&] { return target.lock.try_lock(); }))
        return;
    if (carrier* owner = target.owner.load(relaxed)) {
        target.entries_since_visit = 0;
        if (!owner->must_lock.load(relaxed)) {
            owner->must_lock.store(true, relaxed);
            heavy_fence();
        }
        // Acquire: pairs with the release in leave_section().
        if (!soon([&] { return owner->where.load(acquire) != presence::inside_by_bias; })) {
            target.lock.unlock();
            return;
        }
    }
    target_ = &target;
}

}  // namespace baton::detail
