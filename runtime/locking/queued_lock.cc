#include "locking/queued_lock.h"

#include "sched/dispatch.h"

namespace baton::detail {

bool queued_lock::park_as_head(std::uint32_t seen) noexcept {
    section inside;
    parked_head_ = &inside.self();
    // Release: pairs with the acquire in unlock(), for parked_head_.
    if (!word_.compare_exchange(seen, seen | head_parked, release))
        return false;
    suspend_on(inside, wait_kind::mcs_or_clh_lock, this);
    return true;
}

// The lock is still there, because it has a waiter. And head_parked keeps everybody out until it is
// cleared, so no other unlock can see it.
void queued_lock::unlock_slow(std::uint32_t before) noexcept {
    section inside;
    if ((before & locked) == 0) [[unlikely]]
        fatal_about(this, "%s unlocked a queue lock that is not locked",
                    describe(inside.self()).c_str());
    strand& head = *parked_head_;
    word_.fetch_sub(head_parked, release);
    wake(inside, head);
}

}  // namespace baton::detail
