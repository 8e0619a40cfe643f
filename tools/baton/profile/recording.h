// A profile as a file. docs/profile-formats.md has the format.
#pragma once

#include <string>
#include <string_view>

#include "profile/profile.h"

namespace baton::tool {

inline constexpr int recording_version = 1;

std::string to_recording(const profile& recorded);

// Whether a file that starts with these bytes (64 are enough) is meant to be a recording.
bool starts_as_recording(std::string_view start);

// Throws std::runtime_error, whose text continues a sentence that starts with the file's name, as
// "is cut short". What it returns keeps every rule in profile.h, so any report can be made of it.
profile from_recording(std::string_view text);

}  // namespace baton::tool
