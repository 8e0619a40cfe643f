// The forms of a report. `top` is how many rows each list for people shows, and 0 is all.
#pragma once

#include <cstddef>
#include <string>

#include "profile/profile.h"

namespace baton::tool {

// For a terminal.
std::string to_table(const profile& recorded, std::size_t top);
std::string to_json(const profile& recorded);
// For flame graph tools.
std::string to_folded(const profile& recorded);
// In the Trace Event format, which Perfetto opens.
std::string to_timeline(const profile& recorded);
// One page that needs no other file.
std::string to_html(const profile& recorded);

std::string diff_table(const profile& before, const profile& after, std::size_t top);
std::string diff_json(const profile& before, const profile& after);

}  // namespace baton::tool
