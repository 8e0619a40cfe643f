// The compilers hold back some warnings inside macros. Preprocessed text no longer shows where the
// macros were, so those warnings would fire on code that compiles cleanly by itself.
#pragma once

#include "command_line.h"

namespace baton::compiler::driver {

// Turns them off, except for those that the user asks for by name.
words flags_against_false_warnings(const command_line& line, bool is_clang);

}  // namespace baton::compiler::driver
