#pragma once

#include <baton/ucpp/uFile.h>

namespace baton::detail::ucpp {

// As _Throw, so that a handler can be bound to `raiser`.
template <class Failure>
[[noreturn]] void throw_io_failure(const void* raiser, int error, const char* text,
                                   const char* name = "") {
    throw uBaton::thrown(raiser, Failure(error, text, name));
}

[[noreturn]] void throw_open_failure(const char* name, int error);

}  // namespace baton::detail::ucpp
