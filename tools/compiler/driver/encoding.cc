#include "encoding.h"

#include <set>

#include "files.h"
#include "translator/line_markers.h"

namespace baton::compiler::driver {
namespace {

using namespace std::string_view_literals;

const char* wide_encoding(std::string_view text) {
    if (text.starts_with("\xFF\xFE\0\0"sv) || text.starts_with("\0\0\xFE\xFF"sv))
        return "UTF-32";
    if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF"))
        return "UTF-16";
    // With no byte-order mark, the ASCII that a source starts with has a zero in every other byte.
    const auto zero = [&](std::size_t at) { return text[at] == '\0'; };
    if (text.size() >= 4 && zero(0) != zero(1) && zero(0) == zero(2) && zero(1) == zero(3))
        return "UTF-16";
    return nullptr;
}

}  // namespace

bool check_encoding(const std::string& path, const std::string& name) {
    const char* encoding = wide_encoding(peek_file(path));
    if (encoding != nullptr)
        print_error(name + ":1: error: this file is in " + encoding +
                    ", which the compiler cannot read; save it as UTF-8\n");
    return encoding == nullptr;
}

bool check_encoding_of_headers(std::string_view preprocessed) {
    std::set<std::string_view> seen;
    bool readable = true;
    for (std::size_t at = 0; (at = preprocessed.find("\n# ", at)) != std::string_view::npos;) {
        const std::optional<line_marker> marker =
            read_line_marker(rest_of_line(preprocessed, ++at));
        if (marker && marker->enters && !marker->is_system && seen.insert(marker->file).second) {
            const std::string path = unescape_file_name(marker->file);
            readable = check_encoding(path, path) && readable;
        }
    }
    return readable;
}

}  // namespace baton::compiler::driver
