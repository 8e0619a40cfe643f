// Tells `baton prof` which files are loaded where, so that it can put names to addresses.
#pragma once

namespace baton::detail::trace {

// Does nothing unless a file was loaded since the last time. It takes the loader's lock, so it is
// not for use inside a section.
void announce_modules() noexcept;

// For a forked child, which must announce them all again.
void forget_modules() noexcept;

}  // namespace baton::detail::trace
