#pragma once

#include <baton/detail/lock_watch.h>

#include <vector>

#include "debug/snapshot.h"

namespace baton::detail {

void check_lock_order(lock_event event, const void* lock, wait_kind kind) noexcept;

// Some locks do not know their holder. While lock order is checked, each strand's list of its locks
// tells. No strand may run meanwhile.
void find_holders_from_lock_order(std::vector<strand_view>& views);

}  // namespace baton::detail
