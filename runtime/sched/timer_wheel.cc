#include "sched/timer_wheel.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "sched/strand.h"

namespace baton::detail {
namespace {

constexpr unsigned tick_bits = 10;

std::uint64_t nanoseconds_of(deadline time) noexcept {
    return static_cast<std::uint64_t>(time.time_since_epoch().count());
}

}  // namespace

// Rounded up, so that no timer is early.
timer::timer(deadline when, strand* sleeping, parker* waiting_in) noexcept
    : tick((nanoseconds_of(when) + (1U << tick_bits) - 1) >> tick_bits),
      sleeper(sleeping),
      wait(waiting_in) {}

void timer_wheel::add(timer& alarm) noexcept {
    alarm.tick = std::max(alarm.tick, tick_);
    const auto level =
        static_cast<unsigned>(std::bit_width((alarm.tick ^ tick_) | 1) - 1) / digit_bits;
    const unsigned digit = (alarm.tick >> (level * digit_bits)) % slots_per_level;
    alarm.slot = static_cast<std::uint16_t>(level * slots_per_level + digit);
    slot& place = slots_[alarm.slot];
    place.earliest = place.timers.empty() ? alarm.tick : std::min(place.earliest, alarm.tick);
    place.timers.push_back(alarm);
    occupied_[level] |= std::uint64_t{1} << digit;
}

void timer_wheel::cancel(timer& alarm) noexcept {
    const unsigned index = std::exchange(alarm.slot, timer::not_set);
    if (index == timer::not_set)
        return;
    slots_[index].timers.remove(alarm);
    if (slots_[index].timers.empty())
        mark_empty(index);
}

timer* timer_wheel::pop_due(deadline time) noexcept {
    for (;;) {
        const unsigned index = first_slot();
        if (index == timer::not_set || slots_[index].earliest > nanoseconds_of(time) >> tick_bits)
            return nullptr;
        slot& place = slots_[index];
        // No timer is earlier, and the digits above this level stay, so the other slots stay right.
        tick_ = place.earliest;
        if (index < slots_per_level) {
            timer* due = place.timers.front();
            cancel(*due);
            return due;
        }
        list<timer> moving = std::exchange(place.timers, {});
        mark_empty(index);
        while (timer* alarm = moving.pop_front())
            add(*alarm);
    }
}

deadline timer_wheel::next_due() const noexcept {
    const unsigned index = first_slot();
    if (index == timer::not_set)
        return never;
    return deadline(deadline::duration(slots_[index].earliest << tick_bits));
}

std::uint16_t timer_wheel::first_slot() const noexcept {
    for (unsigned level = 0; level < levels; ++level) {
        if (occupied_[level] != 0) {
            const auto digit = static_cast<unsigned>(std::countr_zero(occupied_[level]));
            return static_cast<std::uint16_t>(level * slots_per_level + digit);
        }
    }
    return timer::not_set;
}

void timer_wheel::mark_empty(unsigned index) noexcept {
    occupied_[index / slots_per_level] &= ~(std::uint64_t{1} << index % slots_per_level);
}

void shared_timers::add(timer& alarm) noexcept {
    const std::lock_guard hold(lock_);
    wheel_.add(alarm);
    publish();
}

void shared_timers::cancel(timer& alarm) noexcept {
    const std::lock_guard hold(lock_);
    wheel_.cancel(alarm);
    publish();
}

// A task whose timer lost the race goes through cancel(), so the lock keeps its frame alive here.
list<strand> shared_timers::expire(deadline time) noexcept {
    list<strand> timed_out;
    const std::lock_guard hold(lock_);
    for (int left = 256; left != 0; --left) {
        timer* due = wheel_.pop_due(time);
        if (!due)
            break;
        if (due->wait->time_out())
            timed_out.push_back(*due->sleeper);
    }
    publish();
    return timed_out;
}

}  // namespace baton::detail
