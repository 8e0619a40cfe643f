#pragma once

#include <sys/types.h>

namespace baton::detail {

// As getpid(), which an explored program finds changed.
pid_t own_process() noexcept;

// Whether this call comes from exit(), as a static's destructor does. It walks the stack, which
// takes the loader's lock: it is for error paths, outside any section.
bool called_from_exit() noexcept;

// Whether a debugger, or another tracer, is attached.
bool is_debugged() noexcept;

}  // namespace baton::detail
