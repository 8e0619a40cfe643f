// All that it takes to repeat a run, and its file. docs/exploring.md has the format.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "explore/page.h"

namespace baton::detail::explore {

struct schedule {
    // Of the explore() call that it belongs to, as "FILE:LINE". Empty for a whole program.
    std::string place;
    run_rules rules;
    std::string input;
    std::vector<forced_switch> forced;
    // Of the run that it was made from. Zero if that did not repeat.
    std::uint64_t fingerprint = 0;

    // Makes the page ready for a run that follows this.
    void write_to(run_page& page) const noexcept;
};

std::string to_text(const schedule& saved);
// Throws std::runtime_error, whose text continues a sentence that starts with the file's name.
schedule from_text(std::string_view text);

// Both throw std::runtime_error, whose text names the file.
schedule load_schedule(const std::string& path);
// In the working folder, else in the temporary one, under a name that follows from its text.
std::string save_schedule(const schedule& saved);

}  // namespace baton::detail::explore
