#pragma once

namespace baton::detail {

struct stack;

// Installs, once, the SIGSEGV handler that explains a stack overflow. Every other fault goes to the
// handler that was there before.
void watch_for_overflows() noexcept;

// Whether the address is in the guard below the stack, which may be null.
bool in_guard(const stack* checked, const void* address) noexcept;

}  // namespace baton::detail
