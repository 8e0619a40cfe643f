// The select statement. Its whole condition is handed to a `selection` in postfix order, which then
// names one clause after another until the condition holds:
//
//   _Select(a || b) A        { selection uSelect;
//   and _Select(c) C           uSelect.future(a); uSelect.future(b); uSelect.either();
//                              uSelect.clause(1); uSelect.future(c); uSelect.clause(2);
//                              uSelect.both();
//                              uNext: uClause = uSelect.next();
//                              if (uClause == 1) { A goto uNext; } else if ... }
//
// It loops with a goto, so that break and continue in a clause still act on the user's own loop.
#include <utility>

#include "parser.h"

namespace baton::compiler {

struct parser::select_statement {
    function_context& context;
    bool else_is_taken;
    std::string selection;
    std::string again;
    code setup{};
    std::vector<accept_clause> clauses{};
    // The connectors, guards and parentheses around groups of clauses.
    std::vector<range> punctuation{};
};

bool parser::starts_select(index at) const {
    for (at = skip_guard(at); is(at, "(");)
        at = skip_guard(at + 1);
    return is(at, keyword::select);
}

void parser::selector(range tokens, select_statement& whole, bool is_conjunction) {
    const nesting level(*this, tokens.begin);
    for (const range part : split(tokens, {is_conjunction ? "&&" : "||"})) {
        if (part.empty())
            error(part.begin, "expected a future before " + quoted(part.begin));
        else if (!is_conjunction)
            selector(part, whole, true);
        else if (is(part.begin, "(") && skip(part.begin) == part.end)
            selector(inside(part.begin), whole, false);
        else
            whole.setup << whole.selection + ".future(" << part << "); ";
        if (part.begin != tokens.begin)
            whole.setup << whole.selection + (is_conjunction ? ".both(); " : ".either(); ");
    }
}

index parser::select_operand(range tokens, select_statement& whole) {
    const index at = skip_guard(tokens.begin);
    if (at != tokens.begin)
        whole.setup << "if (" << inside(tokens.begin + 1) << ") { ";
    index end = skip(at);
    if (is(at, "(")) {
        expressions({tokens.begin + 1, at}, whole.context);
        const bool was_taken = std::exchange(whole.else_is_taken, true);
        const index stop = select_clauses(inside(at), whole, false);
        whole.else_is_taken = was_taken;
        if (stop + 1 != end)
            error(stop, "expected 'or', 'and' or ')' after a clause of a _Select");
        whole.punctuation.push_back({tokens.begin, at + 1});
        whole.punctuation.push_back({end - 1, end});
    } else {
        const std::size_t number = whole.clauses.size() + 1;
        end = read_clause(tokens, whole.context, whole.else_is_taken, whole.clauses,
                          " goto " + whole.again + ";");
        if (whole.clauses.size() == number && !whole.clauses.back().operand.empty())
            selector(whole.clauses.back().operand, whole, false);
        whole.setup << whole.selection + ".clause(" + std::to_string(number) + "); ";
    }
    if (at != tokens.begin)
        whole.setup << "} else { " + whole.selection + ".closed(); } ";
    return end;
}

index parser::select_clauses(range tokens, select_statement& whole, bool is_conjunction) {
    const nesting level(*this, tokens.begin);
    for (index at = tokens.begin;; ++at) {
        const bool is_first = at == tokens.begin;
        at = is_conjunction ? select_operand({at, tokens.end}, whole)
                            : select_clauses({at, tokens.end}, whole, true);
        if (!is_first)
            whole.setup << whole.selection + (is_conjunction ? ".both(); " : ".either(); ");
        if (at >= tokens.end || !is(at, is_conjunction ? "&&" : "||") || !starts_select(at + 1))
            return at;
        whole.punctuation.push_back({at, at + 1});
    }
}

index parser::select(range tokens, function_context& context, bool else_is_taken) {
    const std::string chosen = unique("uClause");
    const std::string number = std::to_string(count_);
    select_statement whole{context, else_is_taken, "uSelect" + number, "uNext" + number};
    whole.setup << "{ uBaton::selection " + whole.selection + "; int " + chosen + "; ";
    index end = select_clauses(tokens, whole, false);
    const std::size_t selects = whole.clauses.size();
    if (selects == 0)
        return end;
    end = read_last_clauses({end, tokens.end}, context, else_is_taken, whole.clauses);
    for (std::size_t last = selects; last < whole.clauses.size(); ++last) {
        if (const std::optional<range> guard = whole.clauses[last].guard)
            whole.setup << "if (" << *guard << ") ";
        add_last_clause(whole.setup, whole.clauses[last], whole.selection);
    }
    whole.setup.on_own_line(whole.again + ": " + chosen + " = " + whole.selection + ".next(); ");
    edits_.before(tokens.begin, std::move(whole.setup));
    for (const range each : whole.punctuation)
        edits_.erase(each);
    dispatch(whole.clauses, chosen, false);
    edits_.after(end - 1, " }");
    return end;
}

}  // namespace baton::compiler
