// From the kernel's way of returning errors to baton::io's.
#pragma once

#include <baton/io/result.h>

#include <cstddef>
#include <system_error>
#include <type_traits>

#include "io/request.h"

namespace baton::detail {

inline std::error_code error_from(outcome failure) noexcept {
    return {static_cast<int>(-failure), std::generic_category()};
}

template <class T>
io::result<T> as_result(outcome done) {
    if (done < 0)
        return error_from(done);
    if constexpr (std::is_void_v<T>)
        return {};
    else
        return static_cast<T>(done);
}

// Calls step(bytes so far) until `size` bytes have moved, it fails, or it moves none.
template <class Step>
io::transfer repeat_until_moved(std::size_t size, Step step) {
    std::size_t moved = 0;
    while (moved < size) {
        const io::result<std::size_t> some = step(moved);
        if (!some || *some == 0)
            return {moved, some.error()};
        moved += *some;
    }
    return {moved, {}};
}

}  // namespace baton::detail
