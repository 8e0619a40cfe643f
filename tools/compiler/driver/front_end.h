// Takes each source as far as the real compiler can take over: preprocesses it, tells μC++ from
// native code, and translates the former.
#pragma once

#include "toolchain.h"

namespace baton::compiler::driver {

struct unit {
    const argument* source;
    std::string folder;  // for its temporary files
    dialect kind = dialect::other;
    std::string input_copy{};   // of a source that can be read only once
    std::string translation{};  // the file that holds it
    int status = 0;

    bool is_header() const { return source->language == "c++-header"; }
    // Names the source to the compiler. If there is an `input_copy`, it must be the run's input.
    words original() const;
};

// Prints the errors. A unit that has any gets a non-zero status.
std::vector<unit> prepare_units(const command_line& line, toolchain& tools,
                                temporary_folder& scratch);

}  // namespace baton::compiler::driver
