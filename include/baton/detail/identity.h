// Who is calling. A strand is a task or a plain thread: anything that can wait and own a lock.
#pragma once

#include <baton/arch/cpu.h>
#include <baton/detail/api.h>

#include <cstdint>

namespace baton::detail {

struct strand;

// Gives a plain thread its record, on its first use of Baton.
[[gnu::cold]] BATON_API strand& adopt_thread() noexcept;

inline strand& current_strand() noexcept {
    auto* self = static_cast<strand*>(arch::thread_slot());
    if (!self) [[unlikely]]
        return adopt_thread();
    return *self;
}

// Never zero. Its low six bits are clear, for a primitive's flags.
inline std::uintptr_t current_identity() noexcept {
    return reinterpret_cast<std::uintptr_t>(&current_strand());
}

// A place in the user's source, for error messages.
struct call_site {
    const char* file = nullptr;
    int line = 0;

    // As a default argument, this is the caller's place.
    static constexpr call_site here(const char* file = __builtin_FILE(),
                                    int line = __builtin_LINE()) noexcept {
        return {file, line};
    }
};

}  // namespace baton::detail
