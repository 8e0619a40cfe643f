#include <baton/ucpp/uBaton/convert.h>

#include <cerrno>
#include <cinttypes>
#include <stdexcept>

#include "base/errno_guard.h"
#include "base/errors.h"

std::intmax_t uBaton::parse_integer(const char* text) {
    using baton::detail::message;
    if (!text)
        throw std::invalid_argument("convert: a null pointer is not an integer");
    const baton::detail::errno_guard keep;
    char* end = nullptr;
    errno = 0;
    const std::intmax_t value = std::strtoimax(text, &end, 10);
    if (errno == ERANGE)
        throw std::out_of_range(message("convert: %.200s is out of range", text).c_str());
    if (end == text || *end != '\0')
        throw std::invalid_argument(message("convert: \"%.200s\" is not an integer", text).c_str());
    return value;
}
