// The accept statement. Its guards move to the front, and its clauses become a chain of ifs, so
// that break and continue in a clause still act on the user's own loop:
//
//   _When (a) _Accept(f) F      { int uClause;
//   or _Accept(g) G               { acceptor<2> uAccept;
//                                   if (a) { uAccept.add(1, "T::f"); } uAccept.add(2, "T::g");
//                                   uClause = uAccept.wait(this); }
//                                 if (uClause == 1) F else if (uClause == 2) G }
#include <algorithm>
#include <set>

#include "parser.h"

namespace baton::compiler {

index parser::skip_guard(index at) const {
    return is(at, keyword::when) && is(at + 1, "(") ? skip(at + 1) : at;
}

// The range starts at the clause's connector, if it has one.
index parser::read_clause(range tokens, function_context& context, bool else_is_taken,
                          std::vector<accept_clause>& clauses, std::string ending) {
    accept_clause clause{.begin = tokens.begin, .guard = {}, .operand = {}};
    const index at = is_any(tokens.begin, {"||", "&&"}) ? tokens.begin + 1 : tokens.begin;
    clause.keyword_at = skip_guard(at);
    if (clause.keyword_at != at) {
        clause.guard = inside(at + 1);
        expressions(*clause.guard, context);
        if (clause.guard->empty())
            error(at, "_When needs a condition");
    }
    clause.body = clause.keyword_at + 1;
    if (!is(clause.keyword_at, keyword::otherwise) && !is(clause.keyword_at, "else")) {
        if (!expect(clause.body, "(", clause.keyword_at))
            return clause.body;
        clause.operand = inside(clause.body);
        clause.body = skip(clause.body);
        if (clause.operand.empty())
            error(clause.keyword_at,
                  "nothing is between the parentheses of " + quoted(clause.keyword_at));
        if (!is(clause.keyword_at, keyword::accept))
            expressions(clause.operand, context);
    }
    clauses.push_back(clause);
    return braced_statement({clause.body, tokens.end}, context, else_is_taken, std::move(ending));
}

index parser::read_last_clauses(range tokens, function_context& context, bool else_is_taken,
                                std::vector<accept_clause>& clauses) {
    index at = tokens.begin;
    if (is(at, "||") && is(skip_guard(at + 1), keyword::timeout))
        at = read_clause({at, tokens.end}, context, else_is_taken, clauses);
    // Older programs write `else`. It is the statement's own unless an `if` can have it.
    const index guard = is(at, "||") ? at + 1 : at;
    const index last = skip_guard(guard);
    if (is(last, keyword::otherwise) || (is(last, "else") && (last != at || !else_is_taken)))
        at = read_clause({at, tokens.end}, context, else_is_taken, clauses);
    if (is_any(at, {"||", "&&"}) && at < tokens.end) {
        const bool has_ended =
            is(clauses.back().keyword_at, keyword::timeout) || clauses.back().operand.empty();
        error(at, has_ended ? "_Timeout and _Else must be the last clauses, in that order"
                            : quoted(at) + " cannot join " + quoted(skip_guard(at + 1)) + " to " +
                                  quoted(clauses.back().keyword_at));
    }
    return at;
}

std::vector<std::string> parser::accepted_names(range written, const scope& owner) {
    const qualified_name name = read_name(written.begin);
    const std::string spelled = "'" + tokens_.spell(written) + "'";
    if (name.empty() || name.tokens.end != written.end) {
        error(written.begin,
              "expected the name of a mutex member in _Accept, but found " + spelled);
        return {};
    }
    if (name.is_destructor) {
        if (name.parts.back().name != owner.name) {
            error(written.begin, "cannot accept " + spelled + ": this class's destructor is '~" +
                                     owner.name + "'");
        }
        return {"~"};
    }
    const scope* searched = &owner;
    if (name.parts.size() > 1) {
        const std::string_view qualifier = name.parts[name.parts.size() - 2].name;
        searched =
            symbol_table::search(owner, [&](const scope& each) { return each.name == qualifier; });
        searched = searched ? searched : symbol_table::find_from(owner, qualifier);
    }
    const member* found = searched ? symbol_table::find_member(*searched, name.function) : nullptr;
    if (!found && owner.has_unknown_base)
        return {"::" + name.function};
    std::vector<std::string> names = found ? found->borrowed_names : std::vector<std::string>{};
    if (found && found->has_mutex && std::ranges::count(names, found->call_name) == 0)
        names.push_back(found->call_name);
    if (!found) {
        error(written.begin, "cannot accept " + spelled + ": '" + owner.name +
                                 "' has no member function of that name");
    } else if (names.empty()) {
        error(written.begin,
              "cannot accept " + spelled + ": it is not a mutex member; make it public or _Mutex");
    }
    return names;
}

void parser::add_last_clause(code& setup, const accept_clause& clause, const std::string& chooser) {
    if (is(clause.keyword_at, keyword::timeout))
        setup << chooser + ".timeout(" << clause.operand << "); ";
    else
        setup << chooser + ".otherwise(); ";
}

// The setup, which takes the guards and operands from their place, must be in the edits already.
void parser::dispatch(const std::vector<accept_clause>& clauses, const std::string& chosen,
                      bool is_exhaustive) {
    for (std::size_t number = 1; number <= clauses.size(); ++number) {
        const accept_clause& clause = clauses[number - 1];
        const index at = clause.keyword_at;
        const std::string value = is(at, keyword::timeout) ? "uBaton::timeout_clause"
                                  : clause.operand.empty() ? "uBaton::else_clause"
                                                           : std::to_string(number);
        const bool needs_test = !is_exhaustive || number != clauses.size();
        std::string text = number == 1 ? "" : needs_test ? "else " : "else";
        if (needs_test)
            text.append("if (").append(chosen).append(" == ").append(value).append(")");
        edits_.erase({clause.begin, clause.body});
        edits_.replace(at, text);
    }
}

index parser::accept_statement(range tokens, function_context& context, bool else_is_taken) {
    std::vector<accept_clause> clauses;
    index at = read_clause(tokens, context, else_is_taken, clauses);
    while (is(at, "||") && is(skip_guard(at + 1), keyword::accept))
        at = read_clause({at, tokens.end}, context, else_is_taken, clauses);
    if (clauses.empty())
        return at;
    at = read_last_clauses({at, tokens.end}, context, else_is_taken, clauses);
    if (!context.owner || !context.owner->is_mutex || !context.has_this) {
        error(clauses.front().keyword_at,
              "_Accept must be in a member function, not a static one, of a monitor or a task");
        return at;
    }

    std::vector<std::string> additions(clauses.size());
    std::set<std::string> accepted;
    for (std::size_t number = 0; number < clauses.size(); ++number) {
        if (!is(clauses[number].keyword_at, keyword::accept))
            continue;
        for (range left = clauses[number].operand; !left.empty();) {
            index end = std::min(std::max(read_name(left.begin).tokens.end, left.begin), left.end);
            while (end < left.end && !is_any(end, {",", "||"}))
                end = skip(end);
            for (const std::string& name : accepted_names({left.begin, end}, *context.owner)) {
                if (!accepted.insert(name).second)
                    error(left.begin, "'" + tokens_.spell({left.begin, end}) +
                                          "' is accepted twice in this statement");
                additions[number] +=
                    "uAccept.add(" + std::to_string(number + 1) + ", \"" + name + "\"); ";
            }
            if (end + 1 == left.end)
                error(end, "expected the name of a mutex member after " + quoted(end));
            left.begin = end + 1;
        }
    }

    // If a clause has no guard, some clause is sure to be chosen.
    const bool is_exhaustive =
        std::ranges::any_of(clauses, [](const auto& each) { return !each.guard; });
    const std::string chosen = is_exhaustive && clauses.size() == 1 ? "" : unique("uClause");
    code setup(chosen.empty() ? "{ " : "{ int " + chosen + "; ");
    setup << "{ uBaton::acceptor<" + std::to_string(accepted.size()) + "> uAccept; ";
    for (std::size_t number = 0; number < clauses.size(); ++number) {
        const accept_clause& clause = clauses[number];
        if (clause.guard)
            setup << "if (" << *clause.guard << ") { ";
        if (is(clause.keyword_at, keyword::accept))
            setup << additions[number];
        else
            add_last_clause(setup, clause, "uAccept");
        setup << (clause.guard ? "} " : "");
    }
    setup.on_own_line((chosen.empty() ? "" : chosen + " = ") + "uAccept.wait(this); } ");
    edits_.before(tokens.begin, std::move(setup));
    dispatch(clauses, chosen, is_exhaustive);
    edits_.after(at - 1, " }");
    return at;
}

// _When (a) _Timeout(t) S   becomes   { if (a) { uBaseTask::sleep(t); S } }
index parser::timeout_statement(range tokens, function_context& context, bool else_is_taken) {
    std::vector<accept_clause> clauses;
    const index end = read_clause(tokens, context, else_is_taken, clauses);
    if (clauses.empty())
        return end;
    if (is(end, "||") && end < tokens.end && is(skip_guard(end + 1), keyword::accept))
        error(end, "_Timeout and _Else must be the last clauses, in that order");
    const accept_clause& clause = clauses.front();
    if (clause.guard)
        edits_.replace(tokens.begin, "if");
    edits_.replace(clause.keyword_at, "{ uBaseTask::sleep");
    edits_.after(clause.body - 1, ";");
    edits_.before(tokens.begin, "{ ");
    edits_.after(end - 1, " } }");
    return end;
}

}  // namespace baton::compiler
