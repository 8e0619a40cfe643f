// The lines `# LINE "FILE" FLAGS` in a preprocessor's output.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace baton::compiler {

struct line_marker {
    unsigned line = 0;
    // As written, with its escapes and without its quotes.
    std::string_view file;
    bool enters = false;
    bool returns = false;
    // Also set for what a system header's macro puts in the user's file.
    bool is_system = false;
};

std::optional<line_marker> read_line_marker(std::string_view line);

std::string unescape_file_name(std::string_view written);

// Follows the includes, to tell whether the text is inside a system header.
class include_stack {
public:
    void follow(const line_marker& marker);
    bool in_system_header() const { return !entered_.empty() && entered_.back(); }

private:
    std::vector<bool> entered_;
};

// Up to the newline, or the end.
std::string_view rest_of_line(std::string_view text, std::size_t from);

}  // namespace baton::compiler
