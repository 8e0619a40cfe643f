// A runtime's settings: the program's options, else the environment, else the defaults.
#pragma once

#include <baton/run.h>

#include <chrono>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string_view>

namespace baton::detail {

inline constexpr unsigned most_workers = 4096;

struct settings {
    unsigned workers;
    // How many of them can really run at once.
    unsigned processors;
    std::size_t stack_size;
    // Zero is off.
    std::chrono::nanoseconds time_slice;
    unsigned spare_threads;
    bool may_use_io_uring;
};

// Both throw std::invalid_argument, naming the setting, its value and the form that is wanted.
settings resolve_settings(const run_options& options);
std::size_t default_stack_size();

// The place of the variable's value among the choices, or nullopt if it has none. It throws too.
std::optional<std::size_t> read_choice(const char* variable,
                                       std::initializer_list<std::string_view> choices);

// Whether an environment variable has a value that is not blank.
bool is_set(const char* variable) noexcept;

}  // namespace baton::detail
