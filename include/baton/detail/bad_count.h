#pragma once

#include <baton/detail/api.h>

#include <cstddef>

namespace baton::detail {

// Throws std::invalid_argument with the message "baton: WHAT COUNT".
[[noreturn]] BATON_API void reject_count(const char* what, std::ptrdiff_t count);

inline std::size_t checked_parties(std::ptrdiff_t parties) {
    if (parties < 1)
        reject_count("there must be at least one party, not", parties);
    return static_cast<std::size_t>(parties);
}

}  // namespace baton::detail
