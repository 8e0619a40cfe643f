#include <baton/semaphore.h>

#include "base/clock.h"
#include "locking/locked_queue.h"
#include "trace/timed_wait.h"

namespace baton::detail {
namespace {

std::ptrdiff_t permits_in(std::uintptr_t state) noexcept {
    return static_cast<std::ptrdiff_t>(state / permit_queue::one_permit);
}

// A guarded value tells the profiler itself.
bool is_lock(wait_kind kind) noexcept {
    return kind == wait_kind::semaphore_as_lock || kind == wait_kind::mutex_lock;
}

[[gnu::always_inline]] inline void update_queued(locked_queue& locked) noexcept {
    locked.state =
        (locked.state & ~permit_queue::queued) | (locked.empty() ? 0 : permit_queue::queued);
}

[[noreturn]] void reject_release(std::ptrdiff_t count) {
    reject_count("a semaphore's count must stay from 0 to max(), so it cannot release", count);
}

}  // namespace

[[gnu::always_inline]] inline bool permit_queue::take_or_park(deadline limit, std::uintptr_t note,
                                                              permit_queue* opened,
                                                              const void* shown) noexcept {
    const bool expired = has_expired(limit);
    section inside;
    locked_queue locked(inside, queue_);
    if (const bool has_permit = locked.state >= one_permit; has_permit || expired) [[unlikely]] {
        locked.state -= has_permit ? one_permit : 0;
        locked.unlock();
        if (opened)
            opened->give_one(inside);
        return has_permit;
    }
    waiter node(inside.self(), limit);
    node.note = note;
    node.wait.setpark_inside();
    locked.push(node);
    locked.state |= queued;
    const wait_kind kind = queue_.kind();
    locked.unlock();
    if (opened)
        opened->give_one(inside);
    if (node.wait.park_inside(inside, limit, kind, shown)) [[likely]]
        return true;
    locked.lock();
    locked.remove(node);
    update_queued(locked);
    return false;
}

[[gnu::always_inline]] inline bool permit_queue::take_or_contend(deadline limit,
                                                                 std::uintptr_t note,
                                                                 permit_queue* opened) noexcept {
    trace::contention waited;
    if (is_lock(queue_.kind()) && permits_in(queue_.state(relaxed)) == 0)
        waited.start(name_of(queue_.kind()), this, limit);
    return take_or_park(limit, note, opened, this);
}

void permit_queue::take_slow() noexcept {
    take_or_contend(never, 0, nullptr);
}

bool permit_queue::take_slow(deadline limit) noexcept {
    if (limit == at_once && permits_in(queue_.state(relaxed)) == 0)
        return false;
    return take_noting(limit, 0, nullptr);
}

bool permit_queue::take_noting(deadline limit, std::uintptr_t note, permit_queue* opened) noexcept {
    if (opened)
        watch_hand_over(opened);
    return take_or_contend(limit, note, opened);
}

bool permit_queue::take_as_part_of(const void* whole, deadline limit) noexcept {
    return take_or_park(limit, 0, nullptr, whole);
}

void permit_queue::give_one(section& inside) noexcept {
    locked_queue locked(inside, queue_);
    if (!locked.release_one())
        locked.state += one_permit;
    update_queued(locked);
}

std::optional<std::uintptr_t> permit_queue::first_note() const noexcept {
    section inside;
    return locked_queue(inside, queue_).first_note();
}

[[gnu::always_inline]] inline bool permit_queue::give_if_room(std::ptrdiff_t count) noexcept {
    if (BATON_IF_TOOL(tool::profiler, is_lock(queue_.kind())))
        watch_hand_over(this);
    section inside;
    locked_queue locked(inside, queue_);
    if (count > most_permits - permits_in(locked.state)) [[unlikely]]
        return false;
    while (count != 0 && locked.release_one())
        --count;
    locked.state += static_cast<std::uintptr_t>(count) * one_permit;
    update_queued(locked);
    return true;
}

void permit_queue::give_slow() {
    if (!give_if_room(1))
        reject_release(1);
}

void permit_queue::give_slow(std::ptrdiff_t count) {
    if (count < 0 || !give_if_room(count))
        reject_release(count);
}

std::ptrdiff_t permit_queue::count() const noexcept {
    switch_point();
    const std::uintptr_t state = queue_.state(relaxed);
    if ((state & queued) == 0)
        return permits_in(state);
    section inside;
    const locked_queue locked(inside, queue_);
    const std::ptrdiff_t permits = permits_in(locked.state);
    return permits != 0 || !locked.first_in_time() ? permits
                                                   : -static_cast<std::ptrdiff_t>(queue_.size());
}

}  // namespace baton::detail
