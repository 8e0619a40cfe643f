#include "line_markers.h"

#include <algorithm>
#include <charconv>

namespace baton::compiler {

std::optional<line_marker> read_line_marker(std::string_view line) {
    if (!line.starts_with("# "))
        return std::nullopt;
    line_marker marker;
    const auto [after, error] = std::from_chars(line.data() + 2, line.end(), marker.line);
    std::string_view rest(after, line.end());
    if (error != std::errc{} || !rest.starts_with(" \""))
        return std::nullopt;
    rest.remove_prefix(2);
    const std::size_t quote = rest.rfind('"');
    if (quote == std::string_view::npos)
        return std::nullopt;
    marker.file = rest.substr(0, quote);
    const std::string_view flags = rest.substr(quote);
    marker.enters = flags.find('1') != std::string_view::npos;
    marker.returns = flags.find('2') != std::string_view::npos;
    marker.is_system = flags.find('3') != std::string_view::npos;
    return marker;
}

std::string unescape_file_name(std::string_view written) {
    const auto is_octal = [](char digit) { return digit >= '0' && digit <= '7'; };
    std::string name;
    for (std::size_t at = 0; at < written.size(); ++at) {
        if (written[at] != '\\' || at + 1 == written.size()) {
            name += written[at];
            continue;
        }
        const std::string_view digits = written.substr(++at, 3);
        if (digits.size() == 3 && std::ranges::all_of(digits, is_octal)) {
            name +=
                static_cast<char>((digits[0] - '0') * 64 + (digits[1] - '0') * 8 + digits[2] - '0');
            at += 2;
        } else {
            name += written[at] == 'n' ? '\n' : written[at] == 't' ? '\t' : written[at];
        }
    }
    return name;
}

void include_stack::follow(const line_marker& marker) {
    if (marker.enters)
        entered_.push_back(marker.is_system);
    else if (marker.returns && !entered_.empty())
        entered_.pop_back();
}

std::string_view rest_of_line(std::string_view text, std::size_t from) {
    text.remove_prefix(from);
    return text.substr(0, text.find('\n'));
}

}  // namespace baton::compiler
