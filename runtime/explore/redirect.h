// Sends the calls that loaded files make to a shared library's function elsewhere, by rewriting the
// addresses that the loader has filled in. Unlike LD_PRELOAD it can be done in a running process,
// and touches no other. Files that are loaded later, and wholly static programs, are not reached.
#pragma once

#include <span>

namespace baton::detail::explore {

struct redirection {
    const char* symbol;
    void* stand_in;
    // Gets the function's own address. A function that is not found is not redirected.
    void** original;
};

void redirect_calls(std::span<const redirection> wanted) noexcept;

}  // namespace baton::detail::explore
