// What an explored program gets in place of the C library's clocks, sleeps, process id and
// randomness, so that every run sees the same. While nothing is explored, each calls the original.
#pragma once

namespace baton::detail::explore {

// Only the first call does anything.
void install_stand_ins() noexcept;

}  // namespace baton::detail::explore
