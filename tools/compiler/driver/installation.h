// Baton's headers and libraries, found from the place of the running executable.
#pragma once

#include <string>

namespace baton::compiler::driver {

struct installation {
    std::string include_folder;
    std::string ucpp_library;
    std::string native_library;

    std::string beside_ucpp_library(const char* name) const {
        return ucpp_library.substr(0, ucpp_library.rfind('/') + 1) + name;
    }
};

installation find_installation();

}  // namespace baton::compiler::driver
