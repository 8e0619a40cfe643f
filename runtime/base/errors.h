// How the runtime reports errors. A message says what happened, to whom, and what to do.
#pragma once

#include <array>
#include <csignal>
#include <cstdarg>
#include <cstddef>
#include <string>
#include <string_view>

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

// Both write "baton: ", the text and a newline to standard error. fatal() then adds the
// user's line, and aborts.
__attribute__((format(printf, 1, 2))) void warn(const char* format, ...) noexcept;
[[noreturn]] __attribute__((format(printf, 1, 2))) void fatal(const char* format, ...) noexcept;
__attribute__((format(printf, 1, 0))) void report(const char* format, va_list arguments) noexcept;
// As fatal(), and also names the object.
[[noreturn]] __attribute__((format(printf, 2, 3))) void fatal_about(const void* object,
                                                                    const char* format,
                                                                    ...) noexcept;

// As warn(), for a text of any length.
void write_report(const std::string& text);
void write_error_text(std::string_view text) noexcept;

// Unless a task that cannot go on holds its lock.
void flush_standard_output() noexcept;

// debug/crash.cc defines the rest.

// Writes the object's name, if one is given, and the caller's line. The process must then end.
void write_last_place(const void* object) noexcept;
// The text followed by the same, for an exception or a warning. Not for use inside a section.
std::string with_place(const message& text, const void* object);
// From a signal handler, just before the default action.
void explain_crash(const siginfo_t& signal) noexcept;
// For a caller that has said all there is to say.
[[noreturn]] void abort_unexplained() noexcept;

}  // namespace baton::detail
