// The names that the compiler would give its files if it saw the user's command.
#pragma once

#include "command_line.h"

namespace baton::compiler::driver {

// The file name without its suffix.
std::string stem_of(const argument& source);

// Makes a run on `source` alone write the dependencies that the whole command asks for.
words dependency_flags(const command_line& line, const argument& source, bool is_clang);

// Where -save-temps keeps the translation.
std::string saved_translation(const command_line& line, const argument& source);

// The compiler sees only temporary inputs, and each run only some, so it cannot check this.
void check_output(const command_line& line);

// For a source that was rejected. An old object must go with its dependency file: without that
// file, make would take the object to be up to date.
void remove_outputs(const command_line& line, const argument& source, bool is_clang);

}  // namespace baton::compiler::driver
