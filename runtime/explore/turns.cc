#include "explore/turns.h"

#include <algorithm>
#include <utility>

#include "sched/strand.h"

namespace baton::detail::explore {
namespace {

constexpr std::chrono::microseconds step_time{1};
constexpr std::uint64_t longest_turn = 1000;
// Beyond this, strands that only wait take turns as usual, which keeps a livelock's schedule short.
constexpr std::uint64_t waits_worth_varying = 200;

// Two tasks can fight over a lock for ever and get nowhere.
bool ends_in_progress(wait_kind kind) noexcept {
    switch (kind) {
    case wait_kind::mutex:
    case wait_kind::recursive_mutex:
    case wait_kind::shared_mutex:
    case wait_kind::queue_lock:
    case wait_kind::mcs_or_clh_lock:
    case wait_kind::futex_lock:
    case wait_kind::guarded:
    case wait_kind::semaphore_as_lock:
    case wait_kind::owner_lock:
    case wait_kind::mutex_lock:
    case wait_kind::plain_lock:
    case wait_kind::monitor:
        return false;
    default:
        return true;
    }
}

}  // namespace

turns::turns(run_page& page, std::pmr::memory_resource& memory)
    : page_(page),
      chooser_(page, memory),
      actors_(&memory),
      ready_(&memory),
      timers_(&memory),
      awaiting_a_task_end_(&memory) {}

actor* turns::find(const strand& who) noexcept {
    if (holder_ && holder_->who == &who)
        return holder_;
    const auto found = actors_.find(&who);
    return found != actors_.end() ? &found->second : nullptr;
}

actor& turns::add(strand& who) noexcept {
    actor& fresh = actors_[&who] = {.who = &who, .number = next_number_++};
    chooser_.welcome(fresh);
    make_ready(fresh);
    return fresh;
}

void turns::make_ready(actor& target) noexcept {
    if (std::exchange(target.timed_wait, nullptr))
        timers_.erase({target.limit, target.number});
    target.state = actor_state::ready;
    target.ready_since = time();
    ready_.push_back(&target);
}

void turns::wake(actor& target) noexcept {
    if (ends_in_progress(target.who->waits_for.load(relaxed)))
        note_progress();
    if (target.state == actor_state::blocked)
        make_ready(target);
    else
        target.is_woken = true;
}

void turns::note_progress() noexcept {
    steps_since_progress_ = waits_since_progress_ = waits_since_leap_ = 0;
    is_polling_ = false;
    page_.result.switches_that_matter = page_.result.switches;
}

// If a waker has claimed the wait, its wake is on the way.
void turns::advance_to(deadline later) noexcept {
    time_.store(std::max(later, time()).time_since_epoch().count(), relaxed);
    while (!timers_.empty() && timers_.begin()->first.first <= time()) {
        actor& due = *timers_.begin()->second;
        timers_.erase(timers_.begin());
        if (std::exchange(due.timed_wait, nullptr)->time_out())
            make_ready(due);
    }
}

void turns::leap_while_idle() noexcept {
    while (ready_.empty() && !timers_.empty() && away_ == 0)
        advance_to(timers_.begin()->first.first);
}

// A loop that watches the clock gets there sooner and sooner.
void turns::look_at_clock(actor& self) noexcept {
    self.clock_reads = std::min(self.clock_reads + 1, 100U);
    advance_to(time() + step_time * self.clock_reads);
}

bool turns::only_waits(actor& self, step_kind kind, const void* address) noexcept {
    constexpr unsigned telling_reads = 8;
    switch (kind) {
    case step_kind::read:
        if (std::ranges::find(self.recent_reads, address) == self.recent_reads.end()) {
            self.recent_reads[self.next_read++ % self.recent_reads.size()] = address;
            self.repeated_reads = 0;
        }
        return ++self.repeated_reads % telling_reads == 0;
    case step_kind::write:
        self.repeated_reads = 0;
        return false;
    case step_kind::clock_read:
        look_at_clock(self);
        return self.clock_reads > 3;
    case step_kind::spin:
        return true;
    default:
        self.repeated_reads = self.clock_reads = 0;
        return false;
    }
}

void turns::count_step(bool is_waiting) noexcept {
    run_result& result = page_.result;
    const std::uint64_t limit = page_.plan.rules.step_limit;
    result.steps.store(result.steps.load(relaxed) + 1, relaxed);
    ++steps_in_turn_;
    if (away_ != 0)
        return;
    ++steps_since_progress_;
    waits_since_progress_ += is_waiting;
    waits_since_leap_ += is_waiting;
    // They may be polling for a sleeper, which is no livelock. Once that is known, leaps come
    // sooner.
    const bool has_waited_long = waits_since_progress_ > limit ||
                                 (is_polling_ && waits_since_leap_ > limit / 50) ||
                                 steps_since_progress_ % (10 * limit) == 0;
    if (has_waited_long && !timers_.empty()) {
        is_polling_ = result.has_leapt = true;
        waits_since_progress_ -= std::exchange(waits_since_leap_, 0);
        advance_to(timers_.begin()->first.first);
    }
    if (waits_since_progress_ > limit || steps_since_progress_ / 100 > limit)
        result.found = verdict::livelock;
}

actor* turns::early_sleeper(bool holder_may_stay) const noexcept {
    if (timers_.empty() || (ready_.empty() && !holder_may_stay))
        return nullptr;
    actor* first = timers_.begin()->second;
    deadline since = ready_.empty() ? time() : ready_.front()->ready_since;
    const bool is_unclaimed = first->timed_wait->current() == parker::state::parked;
    return is_unclaimed && (first->limit - since).count() <= page_.plan.rules.longest_delay
               ? first
               : nullptr;
}

actor* turns::step(step_kind kind, const void* address, bool may_depart) noexcept {
    actor& self = *holder_;
    const bool may_stay = kind != step_kind::wait && kind != step_kind::end;
    const bool is_waiting = only_waits(self, kind, address);
    ++self.steps;
    count_step(is_waiting);
    if (self.timed_wait) {
        timers_[{self.limit, self.number}] = &self;
        // One that sleeps again and again may be polling.
        ++waits_since_progress_;
    }
    if (kind == step_kind::wait)
        self.state = actor_state::blocked;
    if (self.awaits_a_task_end)
        awaiting_a_task_end_.push_back(&self);
    if (kind == step_kind::end) {
        note_progress();
        for (actor* each : awaiting_a_task_end_) {
            each->awaits_a_task_end = false;
            make_ready(*each);
        }
        awaiting_a_task_end_.clear();
    }
    advance_to(time() + step_time);
    if (!may_stay)
        leap_while_idle();

    const bool should_leave = is_waiting || steps_in_turn_ > longest_turn;
    actor* usual = may_stay && (!should_leave || ready_.empty()) ? &self
                   : ready_.empty()                              ? nullptr
                                                                 : ready_.front();
    actor* sleeper = early_sleeper(may_stay);
    actor* next = usual;
    if (usual && may_depart &&
        (page_.plan.kind == strategy::follow || waits_since_progress_ < waits_worth_varying))
        next = &chooser_.choose({self, may_stay, should_leave, ready_, sleeper, *usual});
    was_forced_ = next != usual;
    if (may_stay && next == &self) {
        steps_in_turn_ = should_leave ? 0 : steps_in_turn_;
        return holder_;
    }
    if (may_stay)
        make_ready(self);
    if (next && next == sleeper)
        advance_to(sleeper->limit);
    page_.result.fingerprint =
        dice(page_.result.fingerprint + (self.steps << 20) + self.number).roll();
    if (kind == step_kind::end)
        actors_.erase(self.who);
    return give_turn(next);
}

actor* turns::give_turn(actor* next) noexcept {
    run_result& result = page_.result;
    holder_ = next;
    steps_in_turn_ = 0;
    ++result.switches;
    if (was_forced_)
        result.switches_that_matter = result.switches;
    if (result.found != verdict::livelock)
        result.found = !next && away_ == 0 && !actors_.empty() ? verdict::deadlock : verdict::none;
    if (next) {
        ready_.erase(std::ranges::find(ready_, next));
        next->state = actor_state::running;
    }
    return next;
}

actor* turns::fill_vacancy() noexcept {
    if (holder_)
        return nullptr;
    leap_while_idle();
    was_forced_ = false;
    return ready_.empty() ? nullptr : give_turn(ready_.front());
}

actor* turns::ask_for_turn(actor& self) noexcept {
    if (self.state == actor_state::away) {
        --away_;
        make_ready(self);
    }
    fill_vacancy();
    return holder_;
}

actor* turns::go_on_without_holder(disturbance cause) noexcept {
    if (ready_.empty() && timers_.empty())
        return nullptr;
    page_.result.disturbances |= cause;
    std::exchange(holder_, nullptr)->state = actor_state::away;
    ++away_;
    return fill_vacancy();
}

}  // namespace baton::detail::explore
