#pragma once

#if __cplusplus < 202002L
#error "Baton needs C++20: compile with -std=c++20 or later"
#endif

// Marks what the shared library exports.
#define BATON_API __attribute__((visibility("default")))

// The same for a function on a hot path, which a call then reaches with one jump fewer.
#if __has_attribute(noplt)
#define BATON_HOT_API BATON_API __attribute__((noplt))
#else
#define BATON_HOT_API BATON_API
#endif

// Defined by baton++, whose runtime must tell a native program from a μC++ one even if the source
// of main() includes no header of Baton's.
#ifdef BATON_NATIVE_UNIT
extern "C" BATON_API __attribute__((weak)) const char baton_native_unit = 1;
#endif

// After a call that can block. As a tail call it would leave no trace of the user's line.
#define BATON_KEEP_FRAME() __atomic_signal_fence(__ATOMIC_SEQ_CST)

// Whatever can switch tasks can move the caller to another thread, and so needs this errno.
#include <baton/detail/task_errno.h>
