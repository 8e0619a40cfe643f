#include "crowd.h"

#include <string>
#include <system_error>

namespace perf {

namespace {

// The timers of a burst are this far apart on average. That is less than a sleep costs, so the
// worker is never idle, and a burst's length is all work.
constexpr std::chrono::nanoseconds spacing{20};

// Spreads the indices evenly over `span`, with neighbours far apart.
crowd::clock::duration scatter(count index, crowd::clock::duration span) {
    const double fraction = static_cast<double>(index * 0x9e3779b97f4a7c15) * 0x1p-64;
    return std::chrono::duration_cast<crowd::clock::duration>(span * fraction);
}

}  // namespace

crowd::crowd(count size) : tickets_(size), tasks_(size) {
    try {
        for (count index = 0; index < size; ++index)
            tasks_[index] = baton::spawn([this, index] { live(index); });
    } catch (const std::system_error& error) {
        skip("no room for " + std::to_string(size) + " tasks: " + error.what());
    }
    all_waiting_.acquire();
}

crowd::~crowd() {
    finished_ = true;
    rouse_all();
}

std::optional<crowd::clock::duration> crowd::burst(clock::time_point start) {
    start_ = start;
    anyone_late_ = false;
    waiting_ = 0;
    rouse_all();
    all_waiting_.acquire();
    return anyone_late_ ? std::nullopt : std::optional(clock::now() - start);
}

void crowd::live(count index) {
    const clock::duration offset = scatter(index, spacing * tickets_.size());
    for (;;) {
        tickets_[index] = baton::setpark();
        if (++waiting_ == tickets_.size())
            all_waiting_.release();
        check("a far timer's expiry", !baton::park_for(far_off + scatter(index, far_off)), false);
        if (finished_)
            return;

        if (clock::now() >= start_)
            anyone_late_ = true;
        baton::this_task::sleep_until(start_ + offset);
        check("a sleep's being too short", clock::now() < start_ + offset, false);
    }
}

void crowd::rouse_all() {
    count roused = 0;
    for (const baton::park_ticket ticket : tickets_)
        roused += baton::unpark(ticket) ? 1 : 0;
    check("the number of tasks that were waiting", roused, tickets_.size());
}

}  // namespace perf
