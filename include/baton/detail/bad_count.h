#pragma once

#include <baton/detail/api.h>

#include <cstddef>

namespace baton::detail {

// Throws std::invalid_argument with the message "baton: WHAT COUNT".
[[noreturn]] BATON_API void reject_count(const char* what, std::ptrdiff_t count);

}  // namespace baton::detail
