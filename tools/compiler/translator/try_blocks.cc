// Try blocks, _Enable and _Disable. A _CatchResume or _Finally clause becomes a lambda, which moves
// in front of the block that it guards (see uBaton/handlers.h).
#include <algorithm>

#include "parser.h"

namespace baton::compiler {

struct parser::handler_clause {
    bool catches_any() const { return declaration == "..."; }

    index begin = 0;
    // The `object .` of a bound handler.
    range binding;
    std::string object;
    std::string declaration;
    index body = 0;
};

index parser::skip_handlers(index at) const {
    while (is_any(at, {"catch", "_Catch", "_CatchResume", "_Finally"})) {
        for (++at; is(at, "(");)
            at = skip(at);
        at = is(at, "{") ? skip(at) : at;
    }
    return at;
}

std::optional<parser::handler_clause> parser::read_handler(index at, function_context& context) {
    handler_clause clause{
        .begin = at, .binding = {}, .object = {}, .declaration = {}, .body = at + 1};
    if (!is(at, keyword::finally)) {
        if (!expect(at + 1, "(", at))
            return std::nullopt;
        const range written = inside(at + 1);
        clause.binding.begin = written.begin;
        while (is_any(clause.binding.begin, {"const", "volatile"}))
            ++clause.binding.begin;
        clause.binding.end = clause.binding.begin;
        for (index dot = written.begin; dot < written.end; dot = skip(dot))
            clause.binding.end = is(dot, ".") ? dot + 1 : clause.binding.end;
        if (!clause.binding.empty())
            clause.object =
                "&(" + tokens_.spell({clause.binding.begin, clause.binding.end - 1}) + ")";
        const std::string qualifiers = tokens_.spell({written.begin, clause.binding.begin});
        clause.declaration = qualifiers + (qualifiers.empty() ? "" : " ") +
                             tokens_.spell({clause.binding.end, written.end});
        if (clause.declaration.empty() || clause.binding.begin + 1 == clause.binding.end)
            error(at, "expected an exception's type, or 'object.Type', after " + quoted(at));
        if (clause.catches_any() && !clause.object.empty())
            error(at, "a handler for any exception cannot be bound to an object");
        clause.body = skip(at + 1);
        // Older programs list the local variables that a resumption handler uses.
        if (is(at, keyword::catch_resume) && is(clause.body, "("))
            clause.body = skip(clause.body);
    }
    if (!expect(clause.body, "{", clause.body - 1))
        return std::nullopt;
    if (is(at, "catch") || is(at, keyword::catch_)) {
        block(clause.body, context);
    } else {
        function_context own{.names = context.names,
                             .owner = context.owner,
                             .has_this = context.has_this,
                             .handler = tokens_[at].text};
        block(clause.body, own);
    }
    return clause;
}

void parser::add_resumption(code& setup, const std::string& block, const handler_clause& clause) {
    const std::string handler = unique("uHandler");
    // A catch clause may leave its variable unused, and so may this.
    setup << "auto " + handler + " = uBaton::on_resume([&](" +
                 (clause.catches_any() ? "" : "__attribute__((unused)) " + clause.declaration) +
                 ") {"
          << inside(clause.body) << " }"
          << (clause.object.empty() ? ""
                                    : ", [&] { return uBaton::binding(" + clause.object + "); }")
          << "); " + block + ".add(" + handler + "); ";
}

// Older programs write `try <Exception, function> {`.
void parser::add_listed_resumption(code& setup, const std::string& block, index open) {
    const std::vector<range> parts = split(inside(open), {","});
    index type = parts.front().begin;
    for (index dot = type; dot < parts.front().end; dot = skip(dot))
        type = is(dot, ".") ? dot + 1 : type;
    const bool is_any_type = is(type, "...");
    const std::string handler = unique("uHandler");
    setup << "auto " + handler + " = uBaton::on_resume([&](" +
                 (is_any_type ? ""
                              : "__attribute__((unused)) " +
                                    tokens_.spell({type, parts.front().end}) + "& uRaised") +
                 ") { ";
    if (parts.size() > 1)
        setup << "(" + tokens_.spell(parts[1]) + (is_any_type ? ")(); " : ")(uRaised); ");
    setup << "}";
    if (type != parts.front().begin)
        setup << ", [&] { return uBaton::binding(&(" +
                     tokens_.spell({parts.front().begin, type - 1}) + ")); }";
    setup << "); " + block + ".add(" + handler + "); ";
}

// C++ would not go on to the next clause once one had matched by type. So one clause takes every
// exception, picks the user's clause for it, and throws it again to that one alone.
void parser::bind_handlers(const std::vector<handler_clause>& clauses) {
    for (const handler_clause& clause : clauses) {
        std::string test = &clause == &clauses.front() ? "catch (...) { " : "else ";
        if (!clause.catches_any()) {
            test += "if (uBaton::caught<void(" + clause.declaration + ")>::matches(" +
                    clause.object + ")) ";
        }
        edits_.before(clause.begin, test + "try { throw; } ");
        edits_.erase(clause.binding);
    }
    edits_.after(tokens_[clauses.back().body].partner,
                 clauses.back().catches_any() ? " }" : " else throw; }");
}

index parser::try_statement(index keyword_at, index body, function_context& context) {
    block(body, context);
    std::vector<handler_clause> resumptions;
    std::vector<handler_clause> catches;
    std::optional<handler_clause> finally;
    index end = skip(body);
    while (is_any(end, {"catch", "_Catch", "_CatchResume", "_Finally"})) {
        const std::optional<handler_clause> clause = read_handler(end, context);
        if (!clause)
            return skip_handlers(end);
        const bool resumes = is(end, keyword::catch_resume);
        if (finally)
            error(end, "_Finally must be the last clause of its try block");
        else if (resumes && !catches.empty())
            error(end, "every _CatchResume must come before the first catch");
        else if (resumes && !resumptions.empty() && resumptions.back().catches_any())
            error(end, "_CatchResume(...) must be the last resumption handler");
        if (is(end, keyword::finally))
            finally = clause;
        else
            (resumes ? resumptions : catches).push_back(*clause);
        end = skip(clause->body);
    }

    for (const handler_clause& clause : catches) {
        edits_.replace(clause.begin, "catch");
        if (clause.catches_any() && has_header_ && !context.is_constexpr)
            edits_.after(clause.body, " uBaton::catch_any " + unique("uCatch") + ";");
    }
    if (std::ranges::any_of(catches, [](const auto& each) { return !each.object.empty(); }))
        bind_handlers(catches);

    const bool has_list = is(keyword_at + 1, "<");
    if (has_list || !resumptions.empty()) {
        const std::string own = unique("uTry");
        code setup("{ uBaton::try_block " + own + "; ");
        for (index open = keyword_at + 1; has_list && open < body; open = skip_angled(open))
            add_listed_resumption(setup, own, open);
        for (const handler_clause& clause : resumptions)
            add_resumption(setup, own, clause);
        edits_.before(body, std::move(setup));
        edits_.after(tokens_[body].partner, " }");
        edits_.erase({keyword_at + 1, has_list ? body : keyword_at + 1});
        for (const handler_clause& clause : resumptions)
            edits_.erase({clause.begin, skip(clause.body)});
    }
    if (finally) {
        const std::string action = unique("uAction");
        edits_.before(keyword_at, code("{ auto " + action + " = [&] {")
                                      << inside(finally->body)
                                      << " }; uBaton::finally<decltype(" + action + ")> " +
                                             unique("uFinally") + "(" + action + "); ");
        edits_.erase({finally->begin, end});
        edits_.after(end - 1, " }");
    }
    if (catches.empty() && (has_list || finally || !resumptions.empty()))
        edits_.replace(keyword_at, "");
    return end;
}

// _Enable <A> <B> S   becomes   { uBaton::enable<A, B> uGate; S }
index parser::gate_statement(range tokens, function_context& context, bool else_is_taken) {
    index at = tokens.begin + 1;
    std::string types;
    for (; is(at, "<"); at = skip_angled(at)) {
        if (inside(at).empty()) {
            error(at, "expected an exception's type and '>' after '<'");
            return at + 1;
        }
        types += (types.empty() ? "" : ", ") + tokens_.spell(inside(at));
    }
    const index end = braced_statement({at, tokens.end}, context, else_is_taken);
    edits_.erase({tokens.begin, at});
    edits_.replace(tokens.begin, std::string("{ uBaton::") +
                                     (is(tokens.begin, keyword::enable) ? "enable<" : "disable<") +
                                     types + "> " + unique("uGate") + ";");
    edits_.after(end - 1, " }");
    return end;
}

}  // namespace baton::compiler
