#include "fall_through.h"

#include <cctype>
#include <filesystem>
#include <fstream>
#include <string>

#include "line_markers.h"

namespace baton::compiler {
namespace {

bool says_fall_through(std::string_view line) {
    std::string letters;
    for (const unsigned char letter : line) {
        if (std::isalpha(letter))
            letters += static_cast<char>(std::tolower(letter));
    }
    return letters.find("fallthr") != std::string::npos ||
           letters.find("fallsthr") != std::string::npos;
}

std::set<unsigned> lines_that_say_so(const std::string& path) {
    std::set<unsigned> found;
    std::error_code ignored;
    // A pipe could be read only once, and a device for ever.
    if (!std::filesystem::is_regular_file(path, ignored) ||
        std::filesystem::file_size(path, ignored) == 0)
        return found;
    std::ifstream file(path);
    std::string line;
    for (unsigned number = 1; std::getline(file, line); ++number) {
        if (says_fall_through(line))
            found.insert(number);
    }
    return found;
}

}  // namespace

bool fall_through_comments::has_one_between(const position& from, const position& to) {
    if (from.file != to.file)
        return false;
    const auto [place, is_new] = files_.try_emplace(to.file);
    if (is_new)
        place->second = lines_that_say_so(unescape_file_name(to.file));
    const auto first = place->second.lower_bound(from.line);
    return first != place->second.end() && *first <= to.line;
}

}  // namespace baton::compiler
