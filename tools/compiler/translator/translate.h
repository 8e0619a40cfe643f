// Turns preprocessed μC++ into C++. The input is a compiler's -E output, with its line markers.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace baton::compiler {

struct diagnostic {
    std::string file;
    unsigned line = 0;
    std::string text;
};

// The text is empty if there are errors.
struct translation {
    std::string text;
    std::vector<diagnostic> errors;
};

translation translate(std::string_view preprocessed);

struct usage {
    // It includes one of Baton's native headers.
    bool native = false;
    // The user's own code has a keyword, a name or a header of μC++'s.
    bool ucpp = false;
};

usage find_usage(std::string_view preprocessed);

// Puts one line in the place of each system header, for a reader.
std::string fold_system_headers(std::string_view translated);

}  // namespace baton::compiler
