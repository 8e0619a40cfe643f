// Puts the result of a search into words.
#pragma once

#include <functional>
#include <string>

#include "explore/search/search.h"

namespace baton::detail::explore {

// Saves the schedule of a failure that repeats. `replay_command` says how to replay such a file.
std::string report_on(const search_result& result,
                      const std::function<std::string(const std::string& file)>& replay_command);

// One word to a shell.
std::string shell_quoted(const std::string& word);

}  // namespace baton::detail::explore
