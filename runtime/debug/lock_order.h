#pragma once

#include <vector>

#include "debug/snapshot.h"

namespace baton::detail {

// Some locks do not know their holder. While lock order is checked, each strand's list of its locks
// tells. No strand may run meanwhile.
void find_holders_from_lock_order(std::vector<strand_view>& views);

}  // namespace baton::detail
