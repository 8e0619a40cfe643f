// Changes to the tokens, and writing out the result with every token on its own file and line.
//
// A construct makes its edits after those of the constructs inside it. So what is put before a
// token goes in front of what is there, and what is put after it goes behind.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "tokens.h"

namespace baton::compiler {

// What an edit inserts.
class code {
public:
    code() = default;
    code(std::string text) { *this << std::move(text); }
    code(const char* text) { *this << text; }

    code& operator<<(std::string text) { return add({std::move(text), {}, placing::anywhere}); }
    // Takes the tokens from their place, with their own edits. They must be inside brackets.
    code& operator<<(range moved) { return add({{}, moved, placing::anywhere}); }

    // Text that a debugger must show on the line of the token that is edited.
    code& on_own_line(std::string text) { return add({std::move(text), {}, placing::at_token}); }
    // The same, as if from a system header: the compiler gives no warning for it.
    code& unwarned(std::string text) { return add({std::move(text), {}, placing::as_system}); }

private:
    friend class edit_list;

    enum class placing { anywhere, at_token, as_system };

    struct piece {
        std::string text;
        range moved;
        placing place;
    };

    code& add(piece added) {
        pieces_.push_back(std::move(added));
        return *this;
    }

    std::vector<piece> pieces_;
};

class edit_list {
public:
    explicit edit_list(const token_list& tokens) : tokens_(tokens) {}

    void before(index at, code added);
    void after(index at, code added);
    void replace(index at, std::string text) { edits_[at].text = std::move(text); }
    void erase(range tokens);

    bool is_replaced(index at) const;

    std::string write();

private:
    struct edit {
        // The last comes first.
        std::vector<code> before;
        std::vector<code> after;
        std::optional<std::string> text;
    };

    void note_moves(const code& added);
    void write_range(range tokens, bool is_moved);
    void write_trivia(index at, bool may_drop);
    void write_code(const code& added, const position& own);
    void go_to(const position& wanted);

    const token_list& tokens_;
    std::unordered_map<index, edit> edits_;
    // The end of the moved range that begins at each key.
    std::unordered_map<index, index> moved_;
    std::string out_;
    // Where the compiler will take the end of `out_` to be.
    position here_;
};

}  // namespace baton::compiler
