// Neither compiler reads UTF-16 or UTF-32, and g++ only complains of stray bytes in them.
#pragma once

#include <string>
#include <string_view>

namespace baton::compiler::driver {

// Each of these prints an error for a file in such an encoding, and returns whether there is none.

bool check_encoding(const std::string& path, const std::string& name);
// For the user's headers that the line markers name.
bool check_encoding_of_headers(std::string_view preprocessed);

}  // namespace baton::compiler::driver
