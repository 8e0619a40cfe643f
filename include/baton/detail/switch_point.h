// Where `baton explore` may switch tasks on a fast path. Slow paths need none: each section has
// one.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/api.h>
#include <baton/detail/tool_switch.h>

#include <cstdint>

namespace baton::detail {

enum class step_kind : std::uint8_t {
    before_operation,
    after_operation,
    // Of memory.
    read,
    write,
    // The caller waits for others, and others should get a turn.
    spin,
    clock_read,
    // The caller cannot go on.
    wait,
    end,
};

extern BATON_API atomic<bool> explorer_is_on;

BATON_API void note_step(step_kind kind, const void* address) noexcept;

[[gnu::always_inline]] inline bool is_explored() noexcept {
    return BATON_IF_TOOL(tool::explorer, explorer_is_on.load(relaxed));
}

[[gnu::always_inline]] inline void switch_point(
    step_kind kind = step_kind::before_operation) noexcept {
    if (is_explored()) {
        note_step(kind, nullptr);
        BATON_KEEP_FRAME();
    }
}

// One step of a busy wait for another task.
[[gnu::always_inline]] inline void spin_for_other() noexcept {
    switch_point(step_kind::spin);
    arch::spin_hint();
}

}  // namespace baton::detail
