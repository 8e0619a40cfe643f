#include <baton/condition_variable.h>

#include "locking/locked_queue.h"

namespace baton {

using detail::locked_queue;
using detail::section;
using detail::waiter;

namespace {

constexpr auto kind = detail::wait_kind::condition_variable;

// ~wait_queue() waits for this, so the condition is still there.
[[gnu::noinline]] bool leave_after_timeout(section& inside, detail::wait_queue& queue,
                                           waiter& node) noexcept {
    locked_queue(inside, queue).remove(node);
    return false;
}

[[noreturn, gnu::noinline]] void reject_wait(const void* condition) noexcept {
    detail::fatal_about(condition, "%s waited on a condition_variable without holding the lock",
                        describe(detail::current_strand()).c_str());
}

}  // namespace

bool condition_variable::release_and_park(mutex* held, detail::deadline limit) noexcept {
    section inside;
    if (!held) [[unlikely]]
        reject_wait(this);
    waiter node(inside.self(), limit);
    node.wait.setpark_inside();
    locked_queue(inside, queue_).push(node);
    held->lock_.unlock(inside, node.who);
    return node.wait.park_inside(inside, limit, kind, &queue_) ||
           leave_after_timeout(inside, queue_, node);
}

// Any other lock's unlock is the user's code, so it runs between two sections.
bool condition_variable::release_and_park(void (*unlock)(void*) noexcept, void* lock,
                                          detail::deadline limit) noexcept {
    waiter node(detail::current_strand(), limit);
    node.parks_later = true;
    node.wait.setpark();
    {
        section inside;
        locked_queue(inside, queue_).push(node);
    }
    unlock(lock);
    section inside;
    return node.wait.park(inside, limit, kind, &queue_) ||
           leave_after_timeout(inside, queue_, node);
}

void condition_variable::notify_one_slow() noexcept {
    section inside;
    locked_queue(inside, queue_).release_one();
}

void condition_variable::notify_all_slow() noexcept {
    section inside;
    locked_queue(inside, queue_).release_all();
}

}  // namespace baton
