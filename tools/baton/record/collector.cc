#include "record/collector.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace baton::tool {
namespace {

constexpr std::size_t most_stacks = 65'536;
constexpr std::size_t most_frames_in_stack = 64;
constexpr std::size_t most_unknown_locks = 65'536;

bool makes_sense(const trace::event& given) {
    constexpr std::uint64_t years = std::uint64_t{1} << 58;
    constexpr std::uint64_t days = std::uint64_t{1} << 50;
    if (given.header.image > years || given.header.type > trace::event_type::run_start)
        return false;
    // A debt is a sum over waiters, and can be longer than the clock has run.
    return given.header.type == trace::event_type::module ||
           (given.weight >= 1 && given.weight < 0x1p50 && given.end < years &&
            given.length < days &&
            (given.length <= given.end || given.header.type == trace::event_type::blame));
}

tally tally_of(const trace::event& sample) {
    return {sample.weight, sample.weight * static_cast<double>(sample.length)};
}

}  // namespace

collector::collector() : stack_numbers_{{{}, site_table::other_stacks}}, stacks_(1) {}

bool collector::add(const trace::event& received) {
    const bool is_known_version = received.header.version == trace::event_version;
    saw_other_version_ = saw_other_version_ || !is_known_version;
    if (!is_known_version || !makes_sense(received)) {
        ++senseless_;
        return false;
    }
    origin_ = std::min(origin_, received.header.image);
    if (received.header.type == trace::event_type::module) {
        symbols_.add(std::bit_cast<trace::module_event>(received));
        return true;
    }
    symbols_.note_alive(received.header);
    if (received.header.type == trace::event_type::run_start)
        return true;
    ++recorded_;
    last_end_ = std::max(last_end_, received.end);
    const std::string task = text_in(received.task);
    if (received.header.type == trace::event_type::run)
        timeline_.add(received, task, std::nullopt);
    else if (received.header.type == trace::event_type::ready)
        count_wait(sites_.row_of({wait_role::ready, task}, {}), received, task);
    else if (received.header.type == trace::event_type::blame)
        add_blame(received);
    else
        add_wait(received);
    return true;
}

std::size_t collector::stack_of(const trace::event& about) {
    stack calls;
    for (const std::uint64_t address : about.frames) {
        if (address == 0 || calls.size() >= most_frames_in_stack)
            break;
        for (const frame& each : symbols_.code_at(about.header, address).frames) {
            const auto [entry, is_new] = frame_numbers_.try_emplace(each, frames_.size());
            if (is_new)
                frames_.push_back(each);
            calls.push_back(entry->second);
        }
    }
    if (stacks_.size() == most_stacks && !stack_numbers_.contains(calls))
        return site_table::other_stacks;
    const auto [entry, is_new] = stack_numbers_.try_emplace(calls, stacks_.size());
    if (is_new)
        stacks_.push_back(calls);
    return entry->second;
}

const symbol_finder::code_place* collector::maker_of(const trace::event& about) {
    for (const std::uint64_t address : about.made) {
        if (const auto& place = symbols_.code_at(about.header, address); !place.frames.empty())
            return &place;
    }
    return nullptr;
}

std::optional<collector::known_object> collector::identify(const trace::event& about,
                                                           wait_role role) {
    using told_by = family_member::told_by;
    const std::string kind = role == wait_role::lock ? "" : text_in(about.kind);
    const object_identity identity{about.header.image, about.object};
    if (about.name[0] != '\0')
        return {{{role, text_in(about.name), kind}, {identity, told_by::nothing}}};
    if (const auto variable = symbols_.variable_at(about.header, about.object))
        return {{{role, variable->name, kind}, {{0, variable->offset}, told_by::offset}}};
    if (const auto* maker = maker_of(about))
        return {{{role, describe(maker->frames.front()), kind, maker->offset},
                 {identity, told_by::number}}};
    return std::nullopt;
}

std::size_t collector::row_of_unknown(const trace::event& wait, wait_role role, std::size_t calls) {
    const std::string place = stacks_[calls].empty()
                                  ? "by " + text_in(wait.task)
                                  : "at " + describe(frames_[stacks_[calls].front()]);
    const family_key family{role, "awaited " + place, text_in(wait.kind)};
    if (role != wait_role::lock)
        return sites_.row_of(family, {});
    if (unknown_locks_.size() >= most_unknown_locks)
        unknown_locks_.clear();
    const object_identity identity{wait.header.image, wait.object};
    unknown_lock& lock = unknown_locks_[identity];
    if (!lock.row)
        lock.row = sites_.row_of(family, {identity, family_member::told_by::number});
    for (const auto& [holder, caused] : std::exchange(lock.early_holders, {}))
        site_table::add_to(sites_.at(*lock.row).holders, holder, site_table::other_stacks, caused);
    return *lock.row;
}

void collector::add_wait(const trace::event& wait) {
    const wait_role role =
        wait.header.type == trace::event_type::lock_wait ? wait_role::lock : wait_role::event;
    const std::size_t calls = stack_of(wait);
    const auto known = identify(wait, role);
    const std::size_t row =
        known ? sites_.row_of(known->family, known->member) : row_of_unknown(wait, role, calls);
    wait_site& site = sites_.at(row);
    if (site.samples == 0) {
        const auto* maker = maker_of(wait);
        site.kind = text_in(wait.kind);
        site.made_at = maker ? describe(maker->frames.front()) : "";
    }
    const std::uint64_t parked = std::min(wait.parked, wait.length);
    site.parked += wait.weight * static_cast<double>(parked);
    site.woken += wait.weight * static_cast<double>(std::min(wait.woken, parked));
    site.cross_node_hand_overs += wait.crossed_nodes != 0 ? wait.weight : 0;
    const std::string task = text_in(wait.task);
    site_table::add_to(site.waiters, calls, site_table::other_stacks, tally_of(wait));
    site_table::add_to(site.tasks, task, site_table::other_tasks, tally_of(wait));
    count_wait(row, wait, task);
}

void collector::count_wait(std::size_t row, const trace::event& wait, const std::string& task) {
    wait_site& site = sites_.at(row);
    const auto length = static_cast<double>(wait.length);
    ++site.samples;
    site.waits.add(tally_of(wait));
    site.longest = std::max(site.longest, length);
    site.lengths.add(length, wait.weight);
    timeline_.add(wait, task, row);
}

void collector::add_blame(const trace::event& release) {
    std::optional<std::size_t> row;
    unknown_lock* unknown = nullptr;
    if (const auto known = identify(release, wait_role::lock)) {
        row = sites_.row_of(known->family, known->member);
    } else if (unknown_locks_.size() < most_unknown_locks) {
        unknown = &unknown_locks_[{release.header.image, release.object}];
        row = unknown->row;
    }
    if (row || unknown) {
        site_table::add_to(row ? sites_.at(*row).holders : unknown->early_holders,
                           stack_of(release), site_table::other_stacks, tally_of(release));
    }
}

profile collector::so_far() const {
    profile whole;
    whole.command = {symbols_.program()};
    whole.duration = last_end_ - std::min(origin_, last_end_);
    whole.processes = symbols_.processes();
    whole.events_recorded = recorded_;
    whole.events_dropped = senseless_;
    whole.warnings.assign(symbols_.warnings().begin(), symbols_.warnings().end());
    if (saw_other_version_)
        whole.warnings.emplace_back("Some events are from a newer Baton. Use its baton command.");
    whole.frames = frames_;
    whole.stacks = stacks_;
    timeline_.copy_to(whole, origin_, sites_.copy_to(whole.sites));
    return whole;
}

}  // namespace baton::tool
