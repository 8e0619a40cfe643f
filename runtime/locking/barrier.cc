// Arrivals and completions are counted apart, because the completion step is the user's code and
// runs without the guard. Arrivals that come meanwhile belong to the next phase.
#include <baton/barrier.h>
#include <baton/detail/bad_count.h>

#include <utility>

#include "locking/locked_queue.h"

namespace baton {

using detail::locked_queue;
using detail::section;
using detail::waiter;

namespace {

// Phases count in this unit, which leaves the guard's bit free.
constexpr std::uintptr_t one_phase = 2;

// Returns once every phase before `phase` has completed.
void wait_for_start_of(std::uintptr_t phase, section& inside, locked_queue& locked) noexcept {
    if (locked.state >= phase)
        return;
    waiter node(inside.self());
    node.note = phase;
    locked.push(node);
    locked.unlock_and_park(node);
}

void end_phase(locked_queue& locked) noexcept {
    locked.state += one_phase;
    locked.release_if([&](const waiter& node) { return node.note <= locked.state; });
}

}  // namespace

barrier::barrier(std::ptrdiff_t expected, std::function<void()> completion)
    : queue_(detail::wait_kind::barrier),
      expected_(expected),
      missing_(expected),
      completion_(std::move(completion)) {
    if (expected < 0)
        detail::reject_count("a barrier cannot expect", expected);
}

void barrier::arrive_and_park() {
    count_arrival(1, then::wait);
}

barrier::arrival_token barrier::arrive(std::ptrdiff_t count) {
    return arrival_token(count_arrival(count, then::go_on));
}

void barrier::arrive_and_drop() {
    count_arrival(1, then::drop);
}

void barrier::wait(arrival_token&& token) const noexcept {
    section inside;
    locked_queue locked(inside, queue_);
    wait_for_start_of(token.phase_ + one_phase, inside, locked);
}

std::uintptr_t barrier::count_arrival(std::ptrdiff_t count, then next) {
    std::uintptr_t phase = 0;
    bool accepted = false;
    {
        section inside;
        locked_queue locked(inside, queue_);
        phase = arriving_phase_;
        accepted = count > 0 && count <= missing_;
        if (accepted) [[likely]] {
            expected_ -= next == then::drop ? 1 : 0;
            missing_ -= count;
            if (missing_ != 0) {
                if (next == then::wait)
                    wait_for_start_of(phase + one_phase, inside, locked);
                return phase;
            }
            missing_ = expected_;
            arriving_phase_ += one_phase;
            if (!completion_) {
                end_phase(locked);
                return phase;
            }
            // Completion steps never overlap.
            wait_for_start_of(phase, inside, locked);
        }
    }
    if (!accepted)
        detail::reject_count("a barrier's phase does not have room for an arrival of", count);
    complete();
    return phase;
}

void barrier::complete() {
    struct phase_ender {
        detail::wait_queue& queue;
        ~phase_ender() {
            section inside;
            locked_queue locked(inside, queue);
            end_phase(locked);
        }
    } const even_if_it_throws{queue_};
    completion_();
}

}  // namespace baton
