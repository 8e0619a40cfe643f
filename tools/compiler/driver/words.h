// Lists of arguments.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace baton::compiler::driver {

using words = std::vector<std::string>;

inline void append(words& list, const words& more) {
    list.insert(list.end(), more.begin(), more.end());
}

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> choices) {
    return std::find(choices.begin(), choices.end(), word) != choices.end();
}

// Leaves out empty pieces.
inline words split(std::string_view text, char separator) {
    words pieces;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find(separator), text.size());
        if (end > 0)
            pieces.emplace_back(text.substr(0, end));
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return pieces;
}

}  // namespace baton::compiler::driver
