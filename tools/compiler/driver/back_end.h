// Has the real compiler finish the user's command, on the prepared sources.
#pragma once

#include "front_end.h"

namespace baton::compiler::driver {

// Returns the command's exit status.
int finish_build(const command_line& line, const toolchain& tools, const std::vector<unit>& units);

}  // namespace baton::compiler::driver
