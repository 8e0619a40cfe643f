// Tells the user's code from the libraries', and shortens its names.
#pragma once

#include <string>
#include <string_view>

namespace baton::detail {

// Of Baton, or of the standard library.
bool is_library_source(std::string_view file);
bool is_library_function(std::string_view name);
// One of Baton's or μC++'s that a program would call by that name.
bool is_public_function(std::string_view name);
bool is_system_library(std::string_view path);

// Relative to the working folder, if it lies below that.
std::string from_here(const std::string& file);

// Without its return type, template arguments and parameters.
std::string plain_name(const std::string& linker_name);

}  // namespace baton::detail
