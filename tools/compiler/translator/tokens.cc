#include "tokens.h"

#include <algorithm>
#include <array>
#include <utility>

#include "line_markers.h"

namespace baton::compiler {
namespace {

using std::string_view;
constexpr std::size_t not_found = string_view::npos;

constexpr std::pair<string_view, keyword> keywords[] = {
    {"_Task", keyword::task},
    {"_Coroutine", keyword::coroutine},
    {"_Monitor", keyword::monitor},
    {"_Cormonitor", keyword::cormonitor},
    {"_Exception", keyword::exception},
    {"_Event", keyword::exception},
    {"_DualEvent", keyword::exception},
    {"_Actor", keyword::actor},
    {"_CorActor", keyword::coractor},
    {"_RealTimeTask", keyword::real_time_task},
    {"_PeriodicTask", keyword::real_time_task},
    {"_SporadicTask", keyword::real_time_task},
    {"_Mutex", keyword::mutex},
    {"_Nomutex", keyword::nomutex},
    {"_Accept", keyword::accept},
    {"_Select", keyword::select},
    {"_When", keyword::when},
    {"_Timeout", keyword::timeout},
    {"_Else", keyword::otherwise},
    {"_Enable", keyword::enable},
    {"_Disable", keyword::disable},
    {"_Throw", keyword::throw_},
    {"_Resume", keyword::resume},
    {"_ResumeTop", keyword::resume_top},
    {"_At", keyword::at},
    {"_Catch", keyword::catch_},
    {"_CatchResume", keyword::catch_resume},
    {"_Finally", keyword::finally},
};

constexpr std::pair<string_view, string_view> other_spellings[] = {
    {"<%", "{"}, {"%>", "}"}, {"<:", "["}, {":>", "]"}, {"or", "||"}, {"and", "&&"}, {"compl", "~"},
};

// Longest first. `>>` is two tokens, as it is at the end of template arguments.
constexpr string_view long_punctuators[] = {
    "...", "<=>", "<<=", "->*", "::", "->", "&&", "||", "<<",
    "<=",  ">=",  "==",  "!=",  "<%", "%>", "<:", ":>", "--"};

bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

bool is_word_letter(char letter) {
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') || letter == '_' ||
           is_digit(letter) || letter == '$' || letter == '\\' ||
           static_cast<unsigned char>(letter) >= 0x80;
}

// These take the text from a token's start, and return the token's length.

std::size_t word_length(string_view text) {
    return static_cast<std::size_t>(std::ranges::find_if_not(text, is_word_letter) - text.begin());
}

std::size_t number_length(string_view text) {
    std::size_t at = 1;
    for (; at < text.size(); ++at) {
        const bool is_sign = (text[at] == '+' || text[at] == '-') &&
                             string_view("eEpP").find(text[at - 1]) != not_found;
        const bool separates =
            text[at] == '\'' && at + 1 < text.size() && is_word_letter(text[at + 1]);
        if (!is_word_letter(text[at]) && text[at] != '.' && !is_sign && !separates)
            break;
    }
    return at;
}

// One that is not closed ends with its line, and is the compiler's to report.
std::size_t quoted_length(string_view text) {
    std::size_t at = 1;
    while (at < text.size() && text[at] != text[0] && text[at] != '\n')
        at += text[at] == '\\' && !text.substr(at + 1).starts_with('\n') ? 2 : 1;
    return at < text.size() && text[at] == text[0] ? at + 1 : std::min(at, text.size());
}

std::size_t raw_string_length(string_view text) {
    constexpr std::size_t longest_delimiter = 16;
    const std::size_t open = text.substr(0, longest_delimiter + 2).find('(');
    if (open == not_found)
        return quoted_length(text);
    std::string ending(text.substr(0, open));
    ending.front() = ')';
    ending += '"';
    const std::size_t close = text.find(ending, open);
    return close == not_found ? text.size() : close + ending.size();
}

std::size_t punctuator_length(string_view text) {
    if (text.starts_with("<::") && !text.starts_with("<:::") && !text.starts_with("<::>"))
        return 1;
    const auto* found = std::ranges::find_if(
        long_punctuators, [&](string_view known) { return text.starts_with(known); });
    return found == std::end(long_punctuators) ? 1 : found->size();
}

token read_token(string_view text) {
    constexpr std::array<string_view, 5> raw_prefixes{"R", "LR", "uR", "UR", "u8R"};
    token found;
    std::size_t length = 0;
    if (is_digit(text[0]) || (text[0] == '.' && text.size() > 1 && is_digit(text[1]))) {
        length = number_length(text);
    } else if (text[0] == '"' || text[0] == '\'') {
        length = quoted_length(text);
    } else if (!is_word_letter(text[0])) {
        length = punctuator_length(text);
    } else if (length = word_length(text);
               text.substr(length).starts_with('"') &&
               std::ranges::count(raw_prefixes, text.substr(0, length)) != 0) {
        length += raw_string_length(text.substr(length));
    } else {
        found.is_identifier = true;
    }
    found.text = found.written = text.substr(0, length);
    for (const auto& [written, meant] : other_spellings) {
        if (found.written == written) {
            found.text = meant;
            found.is_identifier = false;
        }
    }
    if (text[0] == '_') {
        for (const auto& [written, word] : keywords)
            found.word = found.written == written ? word : found.word;
    }
    return found;
}

// The length of the white space or comment at the start, which holds no directive.
std::size_t blank_length(string_view text) {
    if (text.starts_with("//"))
        return rest_of_line(text, 0).size();
    if (text.starts_with("/*"))
        return std::min(text.find("*/", 2), text.size() - 2) + 2;
    return string_view(" \t\r\n\f\v").find(text[0]) != not_found ? 1 : 0;
}

char closer_of(string_view text) {
    return text == "(" ? ')' : text == "[" ? ']' : text == "{" ? '}' : '\0';
}

}  // namespace

token_list::token_list(string_view preprocessed) {
    include_stack files;
    position here{"<input>"};
    std::size_t trivia_begin = 0;
    // Clang 14 does not count the lines of a raw string, and so repeats them as empty ones.
    const bool is_from_clang = preprocessed.substr(0, 4096).find("\"<command line>\"") != not_found;
    std::size_t uncounted = 0;
    for (std::size_t at = 0; at < preprocessed.size();) {
        const string_view rest = preprocessed.substr(at);
        const bool starts_line = at == 0 || preprocessed[at - 1] == '\n';
        if (starts_line && (rest[0] == '#' || files.in_system_header())) {
            const string_view line = rest_of_line(preprocessed, at);
            at += line.size() + 1;
            ++here.line;
            if (const auto marker = read_line_marker(line)) {
                if (marker->enters)
                    includes_.push_back({marker->file, !files.in_system_header()});
                files.follow(*marker);
                here = {marker->file, marker->line, marker->is_system};
            }
            continue;
        }
        if (uncounted != 0 && rest[0] == '\n') {
            if (at == trivia_begin && rest.find_first_not_of('\n') > uncounted)
                trivia_begin = at += uncounted;
            uncounted = 0;
            continue;
        }
        string_view passed = rest.substr(0, blank_length(rest));
        if (passed.empty()) {
            token& added = tokens_.emplace_back(read_token(rest));
            added.trivia = preprocessed.substr(trivia_begin, at - trivia_begin);
            added.where = here;
            passed = added.written;
            trivia_begin = at + passed.size();
            uncounted +=
                is_from_clang ? static_cast<std::size_t>(std::ranges::count(passed, '\n')) : 0;
        }
        at += passed.size();
        here.line += static_cast<unsigned>(std::ranges::count(passed, '\n'));
    }
    token& last = tokens_.emplace_back();
    last.trivia = preprocessed.substr(trivia_begin);
    last.where = here;
}

bool token_list::names_operator(index at) const {
    return (at >= 1 && tokens_[at - 1].text == "operator") ||
           (at >= 2 && tokens_[at - 2].text == "operator" && tokens_[at - 1].text == ">");
}

bool token_list::may_open_angle(index at) const {
    return at != 0 && !names_operator(at) &&
           (tokens_[at - 1].is_identifier || tokens_[at - 1].text == ">" ||
            tokens_[at - 1].text == "]" || names_operator(at - 1));
}

void token_list::match_brackets() {
    std::vector<index> open;
    std::size_t depth = 0;
    const auto top_is_angle = [&] { return !open.empty() && tokens_[open.back()].text == "<"; };
    const auto close = [&](index at) {
        tokens_[at].partner = open.back();
        tokens_[open.back()].partner = at;
        open.pop_back();
    };
    for (index at = 0; at <= size(); ++at) {
        const string_view text = tokens_[at].text;
        const bool closes = text == ")" || text == "]" || text == "}";
        while ((closes || text == ";" || at == size()) && top_is_angle())
            open.pop_back();
        if (closer_of(text) && ++depth > deepest_nesting) {
            throw fatal_error{error_at(at, "brackets are nested deeper than the limit of " +
                                               std::to_string(deepest_nesting))};
        }
        if (closer_of(text) || (text == "<" && may_open_angle(at))) {
            open.push_back(at);
        } else if (text == ">" && top_is_angle() && !names_operator(at)) {
            close(at);
        } else if (closes && open.empty()) {
            throw fatal_error{error_at(at, "this '" + std::string(text) + "' closes nothing")};
        } else if (closes && closer_of(tokens_[open.back()].text) != text[0]) {
            const token& opener = tokens_[open.back()];
            throw fatal_error{error_at(at, "expected '" + std::string(1, closer_of(opener.text)) +
                                               "' for the '" + std::string(opener.text) +
                                               "' on line " + std::to_string(opener.where.line) +
                                               ", before '" + std::string(text) + "'")};
        } else if (closes) {
            close(at);
            --depth;
        }
    }
    if (!open.empty()) {
        const std::string opener(tokens_[open.back()].text);
        throw fatal_error{error_at(open.back(), "this '" + opener + "' is never closed")};
    }
}

diagnostic token_list::error_at(index at, std::string text) const {
    const position& where = (*this)[at >= size() && size() != 0 ? size() - 1 : at].where;
    return {unescape_file_name(where.file), where.line, std::move(text)};
}

std::string token_list::spell(range tokens) const {
    std::string spelled;
    for (index at = tokens.begin; at < tokens.end; ++at) {
        if (at != tokens.begin && !(*this)[at].trivia.empty())
            spelled += ' ';
        spelled += (*this)[at].written;
    }
    return spelled;
}

}  // namespace baton::compiler
