// How the runtime reports errors. A message says what happened, to whom, and what to do.
#pragma once

#include <array>
#include <cstdarg>
#include <cstddef>

namespace baton::detail {

// A short text on the stack. Formatting one does not allocate, so any context may do it.
class message {
public:
    __attribute__((format(printf, 2, 3))) explicit message(const char* format, ...) noexcept;

    const char* c_str() const noexcept { return text_.data(); }

private:
    std::array<char, 512> text_;
};

// As "256 KiB".
message describe_size(std::size_t bytes) noexcept;

// Both write "baton: ", the text and a newline to standard error. fatal() then aborts.
__attribute__((format(printf, 1, 2))) void warn(const char* format, ...) noexcept;
[[noreturn]] __attribute__((format(printf, 1, 2))) void fatal(const char* format, ...) noexcept;
__attribute__((format(printf, 1, 0))) void report(const char* format, va_list arguments) noexcept;

}  // namespace baton::detail
