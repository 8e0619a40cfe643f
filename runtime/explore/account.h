// Writes down, for a person, what each strand was doing when it lost the turn.
#pragma once

#include <baton/detail/switch_point.h>

#include "explore/page.h"

namespace baton::detail {
struct strand;
}

namespace baton::detail::explore {

// By the thread that `self` was on, before `next` runs.
void add_to_account(run_page& page, const strand& self, step_kind kind, bool was_forced,
                    const strand* next) noexcept;

void note_running(run_page& page, const strand* next) noexcept;

}  // namespace baton::detail::explore
