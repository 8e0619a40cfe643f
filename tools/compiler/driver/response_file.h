// @FILE arguments, in the syntax that g++ and clang++ share.
#pragma once

#include "words.h"

namespace baton::compiler::driver {

// An argument that names no file stays as it is.
words expand_response_files(const words& arguments);

std::string to_response_file(const words& arguments);

}  // namespace baton::compiler::driver
