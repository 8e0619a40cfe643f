#include "sched/section.h"

#include "base/asymmetric_fence.h"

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

}  // namespace

void enter_with_lock(carrier& host) noexcept {
    // Release: passes on what leave_section() released, to a visitor that reads this value instead.
    host.where.store(presence::inside, release);
    worker& own = *host.held;
    own.lock.lock();
    host.holds_lock = true;
    if (++own.entries_since_visit >= entries_before_bias && fences_are_asymmetric)
        host.must_lock.store(false, relaxed);
}

visit::visit(worker& target) noexcept {
    if (!soon([&] { return target.lock.try_lock(); }))
        return;
    if (carrier* owner = target.owner) {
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
