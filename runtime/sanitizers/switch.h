// Every change of stacks goes through here. The functions are those of arch/context.h, which they
// call at once unless a sanitizer or Valgrind has to be told.
//
// What they store in *from is a handle. Without a tool it is the context itself. With one, it
// points to a description on the stopped frame, whose first word is the context.
#pragma once

#include <baton/arch/context.h>
#include <baton/detail/tool_switch.h>

#include <cstddef>

#include "sched/stack_pool.h"

// Whether handles point to descriptions. It is fixed before the first stack is made. Debuggers
// read it.
extern "C" [[gnu::visibility("hidden")]] bool baton_contexts_are_described;

namespace baton::detail {

using context_entry = void* (*)(void*);

namespace sanitizers {

// What a new context is to ThreadSanitizer.
enum class relation {
    // A thread of its own, which a switch does not order with others.
    task,
    // A thread of its own, ordered with whoever switches to it.
    coroutine,
    // Its starter, on another stack.
    call,
};

// The memory that a context runs on. Without `pooled` it is the program's own.
struct stack_space {
    std::byte* bottom;
    std::byte* top;
    const stack* pooled = nullptr;

    static stack_space of(const stack& whole) noexcept {
        return {whole.bottom, whole.top(), &whole};
    }
};

// Sets the flag above. It also runs before the program's globals are made.
[[gnu::constructor(101)]] void look_for_tools() noexcept;

[[gnu::cold, gnu::noinline]] void switch_described(void** from, void* to, relation kind) noexcept;
[[gnu::cold, gnu::noinline]] void start_described(void** from, const stack_space& space,
                                                  context_entry entry, void* argument,
                                                  relation kind) noexcept;

}  // namespace sanitizers

// The saved stack pointer behind a handle, which may be null.
inline void* raw_context(void* handle) noexcept {
    return handle && baton_contexts_are_described ? *static_cast<void**>(handle) : handle;
}

[[gnu::always_inline]] inline void switch_task(void** from, void* to) noexcept {
    if (BATON_IF_TOOL(tool::sanitizer, baton_contexts_are_described))
        return sanitizers::switch_described(from, to, sanitizers::relation::task);
    baton_context_switch(from, to);
}

[[gnu::always_inline]] inline void switch_coroutine(void** from, void* to) noexcept {
    if (BATON_IF_TOOL(tool::sanitizer, baton_contexts_are_described))
        return sanitizers::switch_described(from, to, sanitizers::relation::coroutine);
    baton_context_jump(from, to);
}

// `entry` returns a handle. For a task, `argument` is its strand.
[[gnu::always_inline]] inline void start_context(void** from, sanitizers::stack_space space,
                                                 context_entry entry, void* argument,
                                                 sanitizers::relation kind) noexcept {
    if (BATON_IF_TOOL(tool::sanitizer, baton_contexts_are_described))
        return sanitizers::start_described(from, {space.bottom, space.top, space.pooled}, entry,
                                           argument, kind);
    baton_context_start(from, space.top, entry, argument);
}

}  // namespace baton::detail
