#include <baton/latch.h>

#include "locking/locked_queue.h"

namespace baton {

using detail::locked_queue;
using detail::section;

namespace {

constexpr const char* too_many = "a latch cannot go up or below zero, so it cannot count down by";

bool lower(locked_queue& locked, std::ptrdiff_t count, std::uintptr_t one) noexcept {
    if (count < 0 || static_cast<std::uintptr_t>(count) > locked.state / one)
        return false;
    locked.state -= static_cast<std::uintptr_t>(count) * one;
    if (locked.state == 0)
        locked.release_all();
    return true;
}

void wait_for_zero(section& inside, locked_queue& locked) noexcept {
    if (locked.state == 0)
        return;
    detail::waiter node(inside.self());
    locked.push(node);
    locked.unlock_and_park(node);
}

}  // namespace

void latch::count_down(std::ptrdiff_t count) {
    {
        section inside;
        locked_queue locked(inside, queue_);
        if (lower(locked, count, one))
            return;
    }
    detail::reject_count(too_many, count);
}

void latch::count_down_and_park(std::ptrdiff_t count) {
    {
        section inside;
        locked_queue locked(inside, queue_);
        if (lower(locked, count, one))
            return wait_for_zero(inside, locked);
    }
    detail::reject_count(too_many, count);
}

void latch::wait_slow() const noexcept {
    section inside;
    locked_queue locked(inside, queue_);
    wait_for_zero(inside, locked);
}

}  // namespace baton
