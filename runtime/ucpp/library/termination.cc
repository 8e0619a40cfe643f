#include <baton/ucpp/uBaton/termination.h>

#include <array>
#include <cstdarg>
#include <cstdio>
#include <string_view>

#include "ucpp/program.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {
namespace {

// It does not allocate: the heap may be what went wrong.
[[noreturn]] __attribute__((format(printf, 1, 0))) void abort_with(const char* format,
                                                                   va_list arguments) {
    std::array<char, 1024> buffer{};
    std::vsnprintf(buffer.data(), buffer.size(), format, arguments);
    std::string_view text = buffer.data();
    if (text.ends_with('\n'))
        text.remove_suffix(1);
    fail("%s called abort%s%.*s", describe_caller().c_str(), text.empty() ? "" : ": ",
         static_cast<int>(text.size()), buffer.data());
}

}  // namespace
}  // namespace baton::detail::ucpp

void exit(int status, const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    std::vfprintf(stderr, format, arguments);
    va_end(arguments);
    std::exit(status);
}

void abort(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    baton::detail::ucpp::abort_with(format, arguments);
}

void uAbort(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    baton::detail::ucpp::abort_with(format, arguments);
}
