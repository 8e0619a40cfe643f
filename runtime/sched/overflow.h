#pragma once

namespace baton::detail {

// Installs, once, the SIGSEGV handler that explains a stack overflow. Every other fault goes to the
// handler that was there before.
void watch_for_overflows() noexcept;

}  // namespace baton::detail
