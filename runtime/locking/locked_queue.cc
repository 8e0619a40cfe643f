#include "locking/locked_queue.h"

#include <baton/this_task.h>

#include <system_error>

#include "base/process.h"

namespace baton::detail {

std::uintptr_t locked_queue::lock_slow(wait_queue& queue) noexcept {
    for (backoff wait;; wait.pause()) {
        const std::uintptr_t seen = queue.word_.load(relaxed);
        if ((seen & wait_queue::guard_bit) == 0 &&
            queue.try_change(seen, seen | wait_queue::guard_bit, acquire))
            return seen;
    }
}

// The first waiter's node was fetched by the call before. Its stack is in use on both sides of it.
void locked_queue::fetch_ahead(const waiter& first) noexcept {
    prefetch_record(&first.who);
    prefetch_lines(&first, -4, 6);
    prefetch_lines(first.next, 0, 1);
}

// A wake takes the strand's link.
void locked_queue::wake_up_to(section& inside, strand* first, const strand* end) noexcept {
    while (first != end)
        wake(inside, *std::exchange(first, first->next));
}

// A waiter that has not parked yet leaves as soon as it sees the claim, and takes its node along.
// So the node is unlinked first, and put back if the claim is lost.
parker::claim_result locked_queue::let_go_unparked(wait_queue& queue, waiter& node) noexcept {
    waiter* successor = node.next;
    queue.waiters_.remove(node);
    announce_release(&node.wait);
    const parker::claim_result result = node.wait.claim(node.wait.round());
    if (result == parker::claim_result::lost)
        queue.waiters_.insert_before(successor, node);
    else
        count_departure(queue);
    return result;
}

// Waiters that timed out are on their way, and are waited for. Any other is an error.
void wait_queue::destroy_slow() noexcept {
    const strand* abandoned = nullptr;
    for (;; this_task::yield()) {
        section inside;
        const locked_queue locked(inside, *this);
        if (locked.empty())
            return;
        for (const waiter* node = locked.front(); node && !abandoned; node = node->next) {
            if (node->wait.current() != parker::state::timed_out)
                abandoned = &node->who;
        }
        if (abandoned)
            break;
    }
    report_destroyed_with_waiters(this, kind_, size(), *abandoned);
}

void reject_self_deadlock(const void* object, const message& what) {
    throw std::system_error(std::make_error_code(std::errc::resource_deadlock_would_occur),
                            with_place(what, object));
}

void report_destroyed_with_waiters(const void* object, wait_kind kind, std::size_t count,
                                   const strand& first) noexcept {
    if (called_from_exit())
        return;
    fatal_about(object,
                "%s destroyed a %s that has %zu waiter%s\n  the first is %s%s\n"
                "  wake or join the waiters before it goes out of scope",
                describe(current_strand()).c_str(), name_of(kind), count, count == 1 ? "" : "s",
                describe(first).c_str(),
                describe_site("spawned", first.is_task() ? first.site : call_site{}).c_str());
}

}  // namespace baton::detail
