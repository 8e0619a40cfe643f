// The strategies. Each only proposes departures from the usual schedule (turns.h), and those are
// all that has to be kept to repeat a run.
#pragma once

#include <deque>
#include <map>
#include <memory_resource>

#include "base/dice.h"
#include "explore/actor.h"
#include "explore/page.h"

namespace baton::detail::explore {

struct choice {
    actor& self;
    // It is able to go on.
    bool may_stay;
    // It is waiting for others, or has had a long turn.
    bool should_leave;
    const std::pmr::deque<actor*>& ready;
    // The next to time out, if time may pass until then.
    actor* sleeper;
    actor& usual;
};

class chooser {
public:
    chooser(run_page& page, std::pmr::memory_resource& memory);

    void welcome(actor& fresh) noexcept;
    // It also writes a departure to the page.
    actor& choose(const choice& now) noexcept;

private:
    actor& follow(const choice& now) const noexcept;
    actor& walk(const choice& now) noexcept;
    actor& keep_in_step(const choice& now) noexcept;
    actor& by_priority(const choice& now) noexcept;

    run_page& page_;
    dice luck_;
    std::pmr::map<std::pair<std::uint32_t, std::uint64_t>, std::uint32_t> given_;
    // The steps at which the running strand falls below all others, the last first.
    std::pmr::vector<std::uint64_t> change_points_;
    std::int64_t lowest_priority_ = 0;
};

}  // namespace baton::detail::explore
