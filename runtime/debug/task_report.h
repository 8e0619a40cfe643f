// The text of a deadlock report or a task dump.
#pragma once

#include <string>
#include <vector>

#include "debug/snapshot.h"

namespace baton::detail {

// Cycles of waiting come first. Tasks that do the same thing at the same place share an entry.
std::string describe_tasks(const std::vector<strand_view>& views);

}  // namespace baton::detail
