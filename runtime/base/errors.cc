#include "base/errors.h"

#include <baton/detail/bad_count.h>
#include <unistd.h>

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

#include "base/errno_guard.h"

namespace baton::detail {

// Not through stdio, whose lock a stopped task may hold.
void report(const char* format, va_list arguments) noexcept {
    const errno_guard keep;
    constexpr std::string_view prefix = "baton: ";
    std::array<char, 2048> line;
    std::size_t size = prefix.copy(line.data(), prefix.size());
    const int wanted = std::vsnprintf(&line[size], line.size() - size, format, arguments);
    size = std::min(size + static_cast<std::size_t>(std::max(wanted, 0)), line.size() - 1);
    line[size++] = '\n';
    write_error_text({line.data(), size});
}

void write_error_text(std::string_view text) noexcept {
    const errno_guard keep;
    while (!text.empty()) {
        const ssize_t written = write(STDERR_FILENO, text.data(), text.size());
        if (written < 0 && errno != EINTR)
            return;
        text.remove_prefix(written < 0 ? 0 : static_cast<std::size_t>(written));
    }
}

void write_report(const std::string& text) {
    write_error_text("baton: " + text + '\n');
}

void flush_standard_output() noexcept {
    if (ftrylockfile(stdout) != 0)
        return;
    std::fflush(stdout);
    funlockfile(stdout);
}

message::message(const char* format, ...) noexcept {
    va_list arguments;
    va_start(arguments, format);
    std::vsnprintf(text_.data(), text_.size(), format, arguments);
    va_end(arguments);
}

message describe_size(std::size_t bytes) noexcept {
    const char* unit = "byte";
    for (const char* larger : {"KiB", "MiB", "GiB", "TiB"}) {
        if (bytes == 0 || bytes % 1024 != 0)
            break;
        bytes /= 1024;
        unit = larger;
    }
    return message("%zu %s", bytes, unit);
}

void warn(const char* format, ...) noexcept {
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
}

void fatal(const char* format, ...) noexcept {
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
    write_last_place(nullptr);
    std::abort();
}

void fatal_about(const void* object, const char* format, ...) noexcept {
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
    write_last_place(object);
    std::abort();
}

void reject_count(const char* what, std::ptrdiff_t count) {
    throw std::invalid_argument(message("baton: %s %td", what, count).c_str());
}

}  // namespace baton::detail
