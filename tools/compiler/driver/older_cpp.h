// A second try for sources that were valid when they were written, and that today's C++ rejects.
//
// Their tokens do not tell: whether a global named `size` clashes with std::size is for the
// compiler to say. So the build runs as usual, and if it fails, again as the C++ of that time.
#pragma once

#include "front_end.h"

namespace baton::compiler::driver {

// Like finish_build. If both tries fail, the messages are those of the first.
int finish_build_or_retry(const command_line& line, const toolchain& tools,
                          const std::vector<unit>& units, temporary_folder& scratch);

// Before g++ 5, a stream converted to void* and so to bool, even in C++11. libstdc++ still exports
// that member, but declares it only for C++98, which μC++'s headers cannot use.
void restore_stream_conversion(std::string& preprocessed);

}  // namespace baton::compiler::driver
