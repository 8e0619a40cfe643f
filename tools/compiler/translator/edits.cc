#include "edits.h"

#include <algorithm>

namespace baton::compiler {
namespace {

// A raw string can span lines.
position end_of(const token& written) {
    position end = written.where;
    end.line += static_cast<unsigned>(std::ranges::count(written.written, '\n'));
    return end;
}

}  // namespace

void edit_list::note_moves(const code& added) {
    for (const code::piece& each : added.pieces_) {
        if (!each.moved.empty())
            moved_[each.moved.begin] = each.moved.end;
    }
}

void edit_list::before(index at, code added) {
    note_moves(added);
    edits_[at].before.push_back(std::move(added));
}

void edit_list::after(index at, code added) {
    note_moves(added);
    edits_[at].after.push_back(std::move(added));
}

// It passes over what has been moved, so the move comes first.
void edit_list::erase(range tokens) {
    for (index at = tokens.begin; at < tokens.end;) {
        if (const auto move = moved_.find(at); move != moved_.end())
            at = move->second;
        else
            replace(at++, "");
    }
}

bool edit_list::is_replaced(index at) const {
    const auto found = edits_.find(at);
    return found != edits_.end() && found->second.text;
}

void edit_list::go_to(const position& wanted) {
    if (wanted == here_)
        return;
    here_ = wanted;
    out_ += "\n# ";
    out_ += std::to_string(wanted.line);
    out_ += " \"";
    out_ += wanted.file;
    out_ += wanted.is_system ? "\" 3\n" : "\"\n";
}

// Trivia leads from the end of the token before to this one.
void edit_list::write_trivia(index at, bool may_drop) {
    const token& next = tokens_[at];
    const std::string_view trivia = next.trivia;
    const bool is_blank = trivia.find_first_not_of(" \t\n") == std::string_view::npos;
    const std::size_t last_newline = trivia.rfind('\n');
    if (at == 0 || (here_ == end_of(tokens_[at - 1]) && !(may_drop && trivia == " "))) {
        out_ += trivia;
    } else if (is_blank) {
        go_to(next.where);
        if (!may_drop)
            out_ += trivia.substr(last_newline == std::string_view::npos ? 0 : last_newline + 1);
    } else {
        go_to(end_of(tokens_[at - 1]));
        out_ += trivia;
    }
    here_ = next.where;
}

void edit_list::write_code(const code& added, const position& own) {
    for (const code::piece& each : added.pieces_) {
        if (each.place != code::placing::anywhere)
            go_to({own.file, own.line, own.is_system || each.place == code::placing::as_system});
        out_ += each.text;
        write_range(each.moved, true);
    }
}

void edit_list::write_range(range tokens, bool is_moved) {
    for (index at = tokens.begin; at < tokens.end; ++at) {
        const auto move = moved_.find(at);
        if (move != moved_.end() && !(is_moved && at == tokens.begin)) {
            at = move->second - 1;
            continue;
        }
        const token& next = tokens_[at];
        static const edit unedited;
        const auto found = edits_.find(at);
        const edit& change = found != edits_.end() ? found->second : unedited;
        const std::string_view text = change.text ? *change.text : next.written;
        // The space before an erased token can go, unless it is all that parts two others.
        write_trivia(at, change.text && text.empty() && change.before.empty() &&
                             !tokens_[at + 1].trivia.empty());
        std::for_each(change.before.rbegin(), change.before.rend(),
                      [&](const code& added) { write_code(added, next.where); });
        if (!text.empty())
            go_to(next.where);
        out_ += text;
        here_.line += static_cast<unsigned>(std::ranges::count(text, '\n'));
        for (const code& added : change.after)
            write_code(added, end_of(next));
    }
}

std::string edit_list::write() {
    const token& last = tokens_[tokens_.size()];
    const auto input_size = static_cast<std::size_t>(last.trivia.end() - tokens_[0].trivia.begin());
    out_.reserve(input_size + input_size / 8);
    write_range({0, tokens_.size() + 1}, false);
    if (!out_.ends_with('\n'))
        out_ += '\n';
    return std::move(out_);
}

}  // namespace baton::compiler
