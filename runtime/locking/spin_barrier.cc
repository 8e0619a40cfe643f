#include <baton/detail/bad_count.h>
#include <baton/spin_barrier.h>

#include <algorithm>

#include "locking/parking_lot.h"
#include "locking/spinner.h"
#include "trace/timed_wait.h"

namespace baton {

namespace detail {

void round_flag::publish(std::uint32_t round) noexcept {
    switch_point();
    if (word_.exchange(round, release) & has_sleepers)
        unpark_all_at(&word_);
}

void round_flag::wait_for(std::uint32_t wanted, const void* barrier) noexcept {
    if (round() == wanted)
        return;
    const trace::waiting_for_event waited("barrier", barrier);
    if (spinner(this).until([&] { return round() == wanted; }))
        return;
    for (std::uint32_t seen = round(); seen != wanted; seen = round()) {
        const std::uint32_t marked = seen | has_sleepers;
        if (word_.compare_exchange(seen, marked, relaxed) || seen == marked)
            park_at(word_.unannounced(), marked, wait_kind::barrier);
    }
}

}  // namespace detail

namespace {

using detail::meeting_point;
using detail::round_flag;

constexpr std::size_t fan_in = 4;

std::size_t groups_of(std::size_t members) noexcept {
    return (members + fan_in - 1) / fan_in;
}

std::size_t tree_size(std::size_t members) noexcept {
    return members <= fan_in ? 1 : groups_of(members) + tree_size(groups_of(members));
}

std::size_t checked_party(std::ptrdiff_t party, std::size_t parties) {
    if (party < 0 || static_cast<std::size_t>(party) >= parties)
        detail::reject_count("this barrier has no party", party);
    return static_cast<std::size_t>(party);
}

// The sense cannot change before this party has arrived, so it needs no copy of its own.
void meet_at(meeting_point& point, const void* barrier) noexcept {
    detail::switch_point();
    const std::uint32_t reversed = point.sense.round() ^ round_flag::one_round;
    // Acquire and release: the last arrival passes on what all the others wrote.
    if (point.arrived.fetch_add(1, detail::acq_rel) + 1 != point.expected)
        return point.sense.wait_for(reversed, barrier);
    if (point.parent)
        meet_at(*point.parent, barrier);
    point.arrived.store(0, detail::relaxed);
    point.sense.publish(reversed);
}

}  // namespace

sense_barrier::sense_barrier(std::ptrdiff_t parties) {
    point_.expected = detail::checked_parties(parties);
    detail::watch_making(this);
}

void sense_barrier::arrive_and_wait() noexcept {
    meet_at(point_, this);
}

flag_barrier::flag_barrier(std::ptrdiff_t parties) : parties_(detail::checked_parties(parties)) {
    detail::watch_making(this);
}

// Each flag has one writer, and holds a round's number, so that nobody has to lower it.
void flag_barrier::arrive_and_wait(std::ptrdiff_t party) {
    flags& own = parties_[checked_party(party, parties_.size())];
    const std::uint32_t round = own.arrived.round() + round_flag::one_round;
    own.arrived.publish(round);
    if (party != 0)
        return own.go_on.wait_for(round, this);
    for (flags& each : parties_)
        each.arrived.wait_for(round, this);
    for (flags& each : parties_)
        each.go_on.publish(round);
}

tree_barrier::tree_barrier(std::ptrdiff_t parties)
    : parties_(detail::checked_parties(parties)), points_(tree_size(parties_)) {
    detail::watch_making(this);
    std::size_t level = 0;
    for (std::size_t members = parties_; level < points_.size(); members = groups_of(members)) {
        const std::size_t above = level + groups_of(members);
        for (std::size_t group = 0; level + group < above; ++group) {
            meeting_point& point = points_[level + group];
            point.expected = std::min(fan_in, members - group * fan_in);
            point.parent = above < points_.size() ? &points_[above + group / fan_in] : nullptr;
        }
        level = above;
    }
}

void tree_barrier::arrive_and_wait(std::ptrdiff_t party) {
    meet_at(points_[checked_party(party, parties_) / fan_in], this);
}

}  // namespace baton
