// The linker sends some of the program's calls to wrappers.cc. That is part of every program that
// baton++ links, so it refers to nothing else of this library: a native program does not pay for
// it.
#pragma once

#include <chrono>
#include <exception>

namespace baton::detail::ucpp {

using main_function = int (*)(int, char**, char**);

struct interposer {
    int (*run_main)(main_function main, int count, char** arguments, char** environment);
    void (*before_exit)();
    void (*sleep)(std::chrono::nanoseconds span);
    std::terminate_handler (*set_terminate)(std::terminate_handler handler);
    // Throws.
    void (*open_failed)(const char* name, int error);
    // The caller has taken (+1) or released (-1) a lock that belongs to its kernel thread.
    void (*count_bond)(int change);
};

// Null in a native program.
extern const interposer* active_interposer;

}  // namespace baton::detail::ucpp

// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" std::terminate_handler __real__ZSt13set_terminatePFvvE(std::terminate_handler) noexcept;
