#pragma once

#include <baton/detail/api.h>
#include <baton/detail/lock_watch.h>

#include <memory>
#include <string_view>
#include <type_traits>

namespace baton {

namespace detail {
BATON_API void note_name(const void* object, std::string_view name) noexcept;
}

// Gives a lock, condition, semaphore, barrier or channel the name that `baton prof` shows. Objects
// with one name share a row. The first 80 bytes are copied. Outside a profile it does nothing.
template <class Primitive>
void set_name(const Primitive& named, std::string_view name) noexcept {
    static_assert(std::is_class_v<Primitive> && !std::is_move_constructible_v<Primitive>,
                  "set_name takes the lock itself, not a pointer, a guard or a task");
    if (detail::is_profiled.load(detail::relaxed)) [[unlikely]]
        detail::note_name(std::addressof(named), name);
}

}  // namespace baton
