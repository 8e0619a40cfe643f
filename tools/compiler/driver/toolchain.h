// The real compiler, and the flags that Baton adds to the user's.
#pragma once

#include "command_line.h"
#include "files.h"
#include "installation.h"
#include "process.h"

namespace baton::compiler::driver {

enum class dialect {
    ucpp,    // translated
    native,  // C++ on Baton's own interface, compiled as it is
    other,   // C and assembly
};

class toolchain {
public:
    toolchain(const command_line& line, temporary_folder& scratch);

    bool is_clang() const { return is_clang_; }

    // One standard serves all the sources of a command. Returns whether it changed.
    bool default_to_native_standard();

    // What every run on a source needs. These go before the user's flags, which can override them.
    words compile_flags(dialect kind) const;
    // What a run needs to preprocess a source, likewise before the user's flags.
    words macro_flags(dialect kind) const;
    // These go last, so that the user's folders are searched first.
    words search_flags(dialect kind) const;
    // The runtime, for an executable.
    words link_flags() const;

    int run(const words& arguments, const redirection& streams = {}) const;

private:
    bool reports_being_clang() const;

    const command_line& line_;
    temporary_folder& scratch_;
    installation installation_;
    words command_;
    bool is_clang_;
    std::string standard_;
};

}  // namespace baton::compiler::driver
