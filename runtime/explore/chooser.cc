#include "explore/chooser.h"

#include <algorithm>
#include <span>

namespace baton::detail::explore {

chooser::chooser(run_page& page, std::pmr::memory_resource& memory)
    : page_(page), luck_(page.plan.seed), given_(&memory), change_points_(&memory) {
    for (const forced_switch& each : std::span(page.forced).first(page.forced_count))
        given_[{each.from, each.at_step}] = each.to;
    // A replay's page must serve again.
    if (!page.plan.is_replay)
        page.forced_count = 0;
    if (page.plan.kind != strategy::priorities)
        return;
    for (std::uint32_t left = page.plan.intensity; left != 0; --left)
        change_points_.push_back(1 + luck_.roll() %
                                         std::max<std::uint64_t>(page.plan.expected_steps, 1));
    std::ranges::sort(change_points_, std::greater());
}

void chooser::welcome(actor& fresh) noexcept {
    fresh.priority = static_cast<std::int64_t>(1 + (luck_.roll() >> 2));
}

actor& chooser::choose(const choice& now) noexcept {
    const strategy kind = page_.plan.kind;
    if (kind != strategy::follow && (page_.forced_count == page_.forced.size() ||
                                     page_.result.steps.load(relaxed) < page_.plan.first_step))
        return now.usual;
    actor& chosen = kind == strategy::follow        ? follow(now)
                    : kind == strategy::random_walk ? walk(now)
                    : kind == strategy::lock_step   ? keep_in_step(now)
                                                    : by_priority(now);
    if (&chosen != &now.usual && !page_.plan.is_replay)
        page_.forced[page_.forced_count++] = {now.self.number, chosen.number, now.self.steps};
    return chosen;
}

// A switch to a strand that cannot run is passed over.
actor& chooser::follow(const choice& now) const noexcept {
    const auto found = given_.find({now.self.number, now.self.steps});
    if (found == given_.end())
        return now.usual;
    if (now.may_stay && now.self.number == found->second)
        return now.self;
    if (now.sleeper && now.sleeper->number == found->second)
        return *now.sleeper;
    const auto ready = std::ranges::find(now.ready, found->second, &actor::number);
    return ready != now.ready.end() ? **ready : now.usual;
}

actor& chooser::walk(const choice& now) noexcept {
    if (now.may_stay && !now.should_leave && luck_.roll() % std::max(page_.plan.intensity, 1U) != 0)
        return now.usual;
    const std::size_t place =
        luck_.roll() % (now.ready.size() + now.may_stay + (now.sleeper != nullptr));
    if (place < now.ready.size())
        return *now.ready[place];
    return !now.sleeper || (now.may_stay && place == now.ready.size()) ? now.self : *now.sleeper;
}

// It finds what needs all tasks at the same place, which independent choices seldom bring about.
actor& chooser::keep_in_step(const choice& now) noexcept {
    const bool slips = luck_.roll() % std::max(page_.plan.intensity, 1U) == 0;
    return slips || now.ready.empty() ? now.usual : *now.ready.front();
}

// PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS 2010): the strand with the highest
// random priority runs, and at a few random steps it loses that. So does one that waits by
// spinning, or it would never let the other go on.
actor& chooser::by_priority(const choice& now) noexcept {
    bool falls = now.should_leave;
    for (; !change_points_.empty() && change_points_.back() <= page_.result.steps.load(relaxed);
         change_points_.pop_back())
        falls = true;
    if (falls)
        now.self.priority = --lowest_priority_;
    actor* best = now.may_stay ? &now.self : &now.usual;
    for (actor* each : now.ready)
        best = each->priority > best->priority ? each : best;
    return now.sleeper && now.sleeper->priority > best->priority ? *now.sleeper : *best;
}

}  // namespace baton::detail::explore
