#pragma once

#if __cplusplus < 202002L
#error "Baton needs C++20: compile with -std=c++20 or later"
#endif

// Marks what the shared library exports.
#define BATON_API __attribute__((visibility("default")))

// Whatever can switch tasks can move the caller to another thread, and so needs this errno.
#include <baton/detail/task_errno.h>
