#pragma once

#include <cstdint>

#include "base.h"

namespace uBaton {
U_BATON_API std::intmax_t parse_integer(const char* text);
}

// All of `text` as a decimal integer. Throws std::invalid_argument or std::out_of_range.
// It is a template so that an older program's own convert takes its place, and does not clash.
template <int = 0>
std::intmax_t convert(const char* text) {
    return uBaton::parse_integer(text);
}
