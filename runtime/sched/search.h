#pragma once

namespace baton::detail {

struct strand;
struct worker;

// What an idle worker does, inside its section: returns its next task, or null once the scheduler
// stops.
strand* find_work(worker& self) noexcept;

}  // namespace baton::detail
