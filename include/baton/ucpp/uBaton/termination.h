// Ending the program with a message, which is formatted as by printf and goes to standard error.
#pragma once

#include "base.h"

[[noreturn]] U_BATON_API void exit(int status, const char* format, ...)
    __attribute__((format(printf, 2, 3)));

// Both also name the task. The second is the older spelling.
[[noreturn]] U_BATON_API void abort(const char* format, ...) __attribute__((format(printf, 1, 2)));
[[noreturn]] U_BATON_API void uAbort(const char* format = "", ...)
    __attribute__((format(printf, 1, 2)));
