// Return addresses, found with the C++ runtime's unwinder. Nothing here allocates.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>

namespace baton::detail {

struct backtrace {
    static backtrace of_caller() noexcept;
    // Of a saved context (arch/context.h), which nobody may resume meanwhile. It asks `may_go_on`
    // before it reads each frame.
    static backtrace of_context(void* context, bool (*may_go_on)()) noexcept;

    // Innermost first. Each is inside its call instruction, or at the one that faulted.
    std::span<const std::uintptr_t> addresses() const noexcept { return {frames.data(), depth}; }

    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 sees a zero in the generated body.
    auto operator<=>(const backtrace&) const = default;

    std::size_t depth = 0;
    std::array<std::uintptr_t, 31> frames{};
};

}  // namespace baton::detail
