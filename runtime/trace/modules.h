// Tells `baton prof` which files are loaded where, so that it can put names to addresses.
//
// Only the first announcement takes the loader's lock. Later, a lock's holder could deadlock on it,
// and a fork could leave it held.
#pragma once

#include <cstdint>
#include <span>

namespace baton::detail::trace {

void announce_all_modules() noexcept;

// Those that hold these addresses, unless that has been done. Not for use inside a section.
void announce_modules_at(std::span<const std::uint64_t> addresses) noexcept;

// For a forked child, which must announce them again.
void forget_modules() noexcept;

}  // namespace baton::detail::trace
