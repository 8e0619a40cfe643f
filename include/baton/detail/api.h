#pragma once

// Marks what the shared library exports.
#define BATON_API __attribute__((visibility("default")))

// Whatever can switch tasks can move the caller to another thread, and so needs this errno.
#include <baton/detail/task_errno.h>
