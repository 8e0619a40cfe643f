// How tests adapt to `tools/dev test --sanitize`, where a task or a thread costs far more.
#pragma once

#include <vector>

namespace support {

#ifdef BUILT_WITH_SANITIZER
inline constexpr bool is_sanitized = true;
#else
inline constexpr bool is_sanitized = false;
#endif

// For a count of rounds or of tasks.
template <class Count>
constexpr Count scaled(Count usual, int divisor = 10) {
    return is_sanitized ? usual / static_cast<Count>(divisor) : usual;
}

inline std::vector<unsigned> worker_counts() {
    if (is_sanitized)
        return {2};
    return {1, 2, 8};
}

}  // namespace support

#define SKIP_IF_SANITIZED(reason) \
    if (support::is_sanitized)    \
    GTEST_SKIP() << (reason)
