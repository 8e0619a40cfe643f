// The user's tokens. Whatever lies between two of them, whole system headers included, is trivia:
// it is never parsed, and is copied as it is.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "translate.h"

namespace baton::compiler {

// How deep brackets, statements and declarations may nest.
inline constexpr std::size_t deepest_nesting = 500;

using index = std::size_t;

// From `begin` up to, and without, `end`.
struct range {
    index begin = 0;
    index end = 0;

    bool empty() const { return begin >= end; }
};

enum class keyword : std::uint8_t {
    none,
    // These begin a class.
    task,
    coroutine,
    monitor,
    cormonitor,
    exception,
    actor,
    coractor,
    real_time_task,
    // These do not.
    mutex,
    nomutex,
    accept,
    select,
    when,
    timeout,
    otherwise,
    enable,
    disable,
    throw_,
    resume,
    resume_top,
    at,
    catch_,
    catch_resume,
    finally,
};

struct position {
    // As written in a line marker.
    std::string_view file;
    unsigned line = 1;
    bool is_system = false;

    bool operator==(const position&) const = default;
};

struct token {
    std::string_view trivia;
    std::string_view written;
    // The same, but for a digraph or an operator that is spelled as a word.
    std::string_view text;
    position where;
    // The other of a pair of brackets, or zero. For `<` and `>` it is a guess, which is right where
    // template arguments are expected.
    index partner = 0;
    keyword word = keyword::none;
    bool is_identifier = false;
};

// Ends the translation.
struct fatal_error {
    diagnostic found;
};

class token_list {
public:
    explicit token_list(std::string_view preprocessed);

    // Finds the partners. Throws fatal_error for a bracket that has none, or for one nested too
    // deep.
    void match_brackets();

    // One more token, which is empty, follows these. It also stands for every later index.
    std::size_t size() const { return tokens_.size() - 1; }
    const token& operator[](index at) const { return tokens_[at < size() ? at : size()]; }

    // Every file that was included, as written in its line marker.
    struct included_file {
        std::string_view name;
        bool is_by_user;
    };
    const std::vector<included_file>& includes() const { return includes_; }

    diagnostic error_at(index at, std::string text) const;

    // The tokens on one line, spaced as they were.
    std::string spell(range tokens) const;

private:
    bool may_open_angle(index at) const;
    bool names_operator(index at) const;

    std::vector<token> tokens_;
    std::vector<included_file> includes_;
};

}  // namespace baton::compiler
