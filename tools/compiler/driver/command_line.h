// The user's arguments, sorted by which run of the compiler needs them.
#pragma once

#include "words.h"

namespace baton::compiler::driver {

// Where the build stops. Of several, the earliest counts.
enum class stage { preprocess, translate, syntax, assembly, object, link };

enum class role {
    option,
    dependency_option,  // -MMD, -MF and their kin
    listing_option,     // reshapes the preprocessor's output, as -P does
    charset_option,     // must be applied to a source only once
    linker_input,
    source,
};

struct argument {
    role use;
    words text;              // an option and its separate value, or a file
    std::string language{};  // of a source, as -x spells it
};

struct command_line {
    // In the user's order, without the options that the members below stand for.
    std::vector<argument> arguments;

    stage last_stage = stage::link;
    std::string output;
    std::string standard;  // the -std option for C++, if there is one
    std::string compiler;
    bool multi = false;
    bool debug = true;
    // Every access to memory is a switch point for `baton explore`.
    bool explores = false;
    bool include_ucpp_header = true;
    // Of standard error as the user gave it: the compiler's messages often go through a file.
    bool errors_are_coloured = false;
    bool is_older_cpp = false;  // on the second try (older_cpp.h)

    // Notes on options that are also in `arguments`.
    bool only_asks = false;  // --version and the like: no file is read
    bool links_library = false;
    bool sanitizes = false;
    bool writes_dependencies = false;
    bool names_dependency_target = false;
    std::string dependency_file;
    std::string save_temps;

    std::size_t count(role use) const;
    bool has(std::string_view option) const;
    // The arguments that have one of these roles.
    words select(std::initializer_list<role> uses) const;
};

command_line parse_command_line(const words& arguments);

// As for g++ and u++, a C suffix means C++. Empty for a file that goes to the linker.
std::string language_of(std::string_view path);
bool is_cpp_language(std::string_view language);

}  // namespace baton::compiler::driver
