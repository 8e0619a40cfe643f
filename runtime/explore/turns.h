// Whose turn it is, and what time. This only decides: hooks.cc does the switching.
//
// The usual schedule is fair and dull. A strand keeps the turn until it blocks, ends, waits by
// spinning or has taken many steps, and then the one that has been ready longest gets it. Time
// passes by a microsecond a step, and leaps to the next deadline when nobody can do anything before
// that.
//
// Every schedule is one that could really happen. The primitives are the real ones, so their queues
// keep their order, and all that varies is how long a ready strand is kept waiting.
#pragma once

#include <baton/detail/switch_point.h>

#include <deque>
#include <map>
#include <memory_resource>

#include "explore/actor.h"
#include "explore/chooser.h"
#include "explore/page.h"

namespace baton::detail::explore {

class turns {
public:
    static constexpr deadline dawn{std::chrono::seconds(1000)};

    turns(run_page& page, std::pmr::memory_resource& memory);

    actor* find(const strand& who) noexcept;
    actor* holder() const noexcept { return holder_; }
    deadline time() const noexcept { return deadline(deadline::duration(time_.load(relaxed))); }
    bool anybody_is_away() const noexcept { return away_ != 0; }

    // It starts as ready.
    actor& add(strand& who) noexcept;
    void wake(actor& target) noexcept;

    // These return who has the turn afterwards, if anybody does.

    // The holder's step. After step_kind::end its actor is gone.
    actor* step(step_kind kind, const void* address, bool may_depart) noexcept;
    // For a strand that is ready or away, and has come to a step.
    actor* ask_for_turn(actor& self) noexcept;
    // These two return null if they have changed nothing that anybody must be told of.
    actor* fill_vacancy() noexcept;
    actor* go_on_without_holder(disturbance cause) noexcept;

    void look_at_clock(actor& self) noexcept;
    // For a wait that takes real time.
    void let_time_pass(deadline::duration span) noexcept { advance_to(time() + span); }

    // Whether the last step departed from the usual schedule.
    bool was_forced() const noexcept { return was_forced_; }

private:
    bool only_waits(actor& self, step_kind kind, const void* address) noexcept;
    void count_step(bool is_waiting) noexcept;
    void note_progress() noexcept;
    void make_ready(actor& target) noexcept;
    void advance_to(deadline later) noexcept;
    void leap_while_idle() noexcept;
    actor* early_sleeper(bool holder_may_stay) const noexcept;
    actor* give_turn(actor* next) noexcept;

    run_page& page_;
    chooser chooser_;
    std::pmr::map<const strand*, actor> actors_;
    std::pmr::deque<actor*> ready_;
    std::pmr::map<std::pair<deadline, std::uint32_t>, actor*> timers_;
    std::pmr::vector<actor*> awaiting_a_task_end_;
    actor* holder_ = nullptr;
    atomic<deadline::rep> time_{dawn.time_since_epoch().count()};
    std::uint32_t next_number_ = 0;
    std::uint32_t away_ = 0;
    bool was_forced_ = false;
    bool is_polling_ = false;

    std::uint64_t steps_in_turn_ = 0;
    std::uint64_t steps_since_progress_ = 0;
    std::uint64_t waits_since_progress_ = 0;
    std::uint64_t waits_since_leap_ = 0;
};

}  // namespace baton::detail::explore
