#include "report/text.h"

#include <algorithm>
#include <bit>
#include <clocale>
#include <cstdio>
#include <cwchar>
#include <optional>
#include <utility>

namespace baton::tool::report {
namespace {

// Takes one character off the front. If there is no valid one, it takes one byte.
std::optional<char32_t> take_character(std::string_view& text) {
    const auto first = static_cast<unsigned char>(text.front());
    text.remove_prefix(1);
    if (first < 0x80)
        return first;
    const std::size_t more = std::countl_one(first) - 1;
    if (more < 1 || more > 3 || more > text.size())
        return std::nullopt;
    char32_t code = first & (0x3f >> more);
    for (const char byte : text.substr(0, more)) {
        if ((byte & 0xc0) != 0x80)
            return std::nullopt;
        code = code << 6 | (byte & 0x3f);
    }
    constexpr char32_t least[] = {0, 0x80, 0x800, 0x10000};
    if (code < least[more] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
        return std::nullopt;
    text.remove_prefix(more);
    return code;
}

// Controls, line separators, marks that reorder text, and characters of no width. The joiners
// U+200C and U+200D stay, since some scripts are spelled with them. page/common.js has this list.
bool is_hidden(char32_t code) {
    constexpr std::pair<char32_t, char32_t> ranges[] = {
        {0, 0x1f},        {0x7f, 0x9f},     {0x61c, 0x61c},   {0x200b, 0x200b},   {0x200e, 0x200f},
        {0x2028, 0x202e}, {0x2060, 0x206f}, {0xfeff, 0xfeff}, {0xe0000, 0xe007f},
    };
    for (const auto& [first, last] : ranges) {
        if (code <= last)
            return code >= first;
    }
    return false;
}

std::string spelled_out(unsigned code, bool is_byte) {
    char text[16];
    const char* form = is_byte ? "\\x%02x" : code <= 0xffff ? "\\u%04x" : "\\U%08x";
    std::snprintf(text, sizeof text, form, code);
    return text;
}

}  // namespace

bool is_utf8(std::string_view text) {
    while (!text.empty()) {
        if (!take_character(text))
            return false;
    }
    return true;
}

std::string visible(std::string_view text) {
    std::string shown;
    while (!text.empty()) {
        const char* start = text.data();
        const std::optional<char32_t> code = take_character(text);
        if (!code)
            shown += spelled_out(static_cast<unsigned char>(*start), true);
        else if (is_hidden(*code))
            shown += spelled_out(*code, *code < 0x80);
        else
            shown.append(start, text.data());
    }
    return shown;
}

std::size_t display_width(std::string_view text) {
    // The names are UTF-8 whatever the user's locale is. Without this one, every width is 1.
    static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    const locale_t usual = uselocale(unicode);
    std::size_t total = 0;
    while (!text.empty()) {
        const int width = wcwidth(static_cast<wchar_t>(take_character(text).value_or('?')));
        total += width < 0 ? 1 : width;
    }
    uselocale(usual);
    return total;
}

}  // namespace baton::tool::report
