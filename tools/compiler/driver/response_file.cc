#include "response_file.h"

#include <cctype>
#include <stdexcept>
#include <utility>

#include "files.h"

namespace baton::compiler::driver {
namespace {

constexpr int deepest_nesting = 64;

words parse(std::string_view text) {
    constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
    if (text.starts_with(byte_order_mark))
        text.remove_prefix(byte_order_mark.size());

    words found;
    bool in_word = false;
    char quote = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char next = text[at];
        if (quote == 0 && std::isspace(static_cast<unsigned char>(next))) {
            in_word = false;
            continue;
        }
        if (!std::exchange(in_word, true))
            found.emplace_back();
        if (next == '\\' && at + 1 < text.size())
            found.back() += text[++at];
        else if (quote == 0 && (next == '"' || next == '\''))
            quote = next;
        else if (next == quote)
            quote = 0;
        else
            found.back() += next;
    }
    return found;
}

void expand(const words& arguments, int depth, words& expanded) {
    for (const std::string& argument : arguments) {
        const std::string path = argument.starts_with('@') ? argument.substr(1) : "";
        if (path.empty() || !(is_regular_file(path) || is_pipe(path)))
            expanded.push_back(argument);
        else if (depth == deepest_nesting)
            throw std::runtime_error("the response file " + path + " includes itself");
        else
            expand(parse(read_file(path)), depth + 1, expanded);
    }
}

}  // namespace

words expand_response_files(const words& arguments) {
    words expanded;
    expand(arguments, 0, expanded);
    return expanded;
}

std::string to_response_file(const words& arguments) {
    std::string text;
    for (const std::string& argument : arguments) {
        text += '"';
        for (const char next : argument) {
            if (next == '"' || next == '\\')
                text += '\\';
            text += next;
        }
        text += "\"\n";
    }
    return text;
}

}  // namespace baton::compiler::driver
