// Which reports the user has asked for, and where each goes.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "profile/profile.h"

namespace baton::tool {

struct output_options {
    // A file for each. An empty name, or "-", is the stream that the table would go to.
    std::optional<std::string> json;
    std::optional<std::string> folded;
    std::optional<std::string> timeline;
    std::optional<std::string> html;
    std::size_t top = 10;
};

// Throws std::runtime_error if a report could not be written, or would replace a recording, one of
// `kept`, or another report.
void check_outputs(const output_options& wanted, std::vector<std::string> kept);

// The table goes to `stream`, unless another form does.
void write_reports(const profile& recorded, const output_options& wanted, int stream);
void write_diff(const profile& before, const profile& after, const output_options& wanted);

}  // namespace baton::tool
