// Names are the user's, so they may hold anything. These make them safe to show.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace baton::tool::report {

bool is_utf8(std::string_view text);

// Spells out, as \x1b or \u202e, whatever a terminal would obey or would not show.
std::string visible(std::string_view text);

// How many columns of a terminal a visible text takes.
std::size_t display_width(std::string_view text);

}  // namespace baton::tool::report
