#pragma once

namespace baton::detail {

// Whether this call comes from exit(), as a static's destructor does. It walks the stack, which
// takes the loader's lock: it is for error paths, outside any section.
bool called_from_exit() noexcept;

// Whether a debugger, or another tracer, is attached.
bool is_debugged() noexcept;

}  // namespace baton::detail
