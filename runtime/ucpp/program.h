// The state of the μC++ program as a whole.
#pragma once

#include <baton/ucpp/uC++.h>

#include "base/errors.h"

namespace baton::detail::ucpp {

// False in a native program that has a plain C++ source which baton++ compiled.
bool is_ucpp_program() noexcept;

// How it was linked: with -multi, and with -debug.
bool is_multi() noexcept;
bool is_checked() noexcept;

// Whether the caller has called exit(). Its destructors then neither wait for tasks nor wake them.
bool is_exiting() noexcept;

// On the process's first thread, makes the caller the task "program main". It does so only once.
void start_program();

// As fatal(), but first writes out what the program has printed. Not for use inside a section.
[[noreturn]] __attribute__((format(printf, 1, 2))) void fail(const char* format, ...) noexcept;
// The same, and also names the object.
[[noreturn]] void fail_about(const void* object, const message& text) noexcept;
[[noreturn]] void reject_front(const void* object, const char* kind) noexcept;

}  // namespace baton::detail::ucpp
