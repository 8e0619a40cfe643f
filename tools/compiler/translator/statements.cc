// C++'s statements, and labelled break and continue.
#include <algorithm>

#include "parser.h"

namespace baton::compiler {

void parser::block(index open, function_context& context) {
    for (range left = inside(open); !left.empty();)
        left.begin = std::max(statement(left, context), left.begin + 1);
}

// Returns where it began if there is no such label.
index parser::skip_case_label(range tokens) {
    index at = tokens.begin;
    if (!is_any(at, {"case", "default"}))
        return at;
    const bool may_fall = !is_any(at - 1, {"{", ":"}) && !is(at - 2, "break");
    if (may_fall && comments_.has_one_between(tokens_[at - 1].where, tokens_[at].where))
        edits_.before(at, "/* fall through */ ");
    for (int questions = 0; at < tokens.end && !is(at, ";"); at = skip(at)) {
        questions += is(at, "?") ? 1 : 0;
        if (is(at, ":") && questions-- == 0)
            return at + 1;
    }
    return at;
}

index parser::statement(range tokens, function_context& context, bool else_is_taken) {
    const nesting level(*this, tokens.begin);
    std::vector<index> labels;
    for (index at = tokens.begin; at < tokens.end; tokens.begin = at) {
        if (const index after = skip_case_label(tokens); after != at) {
            labels.clear();
            at = after;
        } else if (is_name(at) && is(at + 1, ":")) {
            labels.push_back(at);
            at += 2;
        } else if (const index next = skip_attributes(at); next != at) {
            at = next;
        } else {
            break;
        }
    }
    if (tokens.empty())
        return tokens.begin;

    const index at = tokens.begin;
    const bool is_loop = is_any(at, {"for", "while", "do"});
    const bool can_be_left = is_loop || is_any(at, {"switch", "if", "try", "{", "("}) ||
                             (!is(at, keyword::none) && !starts_class(at));
    for (const index label : labels)
        context.labels[tokens_[label].text] = {.is_loop = is_loop, .can_be_left = can_be_left};
    const index end = std::min(unlabelled_statement(tokens, context, else_is_taken), tokens.end);
    add_jump_targets(labels, {at, end}, context);
    return end;
}

// L: for (;;) BODY   becomes   { L: for (;;) { BODY uContinue_L:; } uBreak_L:; }
void parser::add_jump_targets(const std::vector<index>& labels, range labelled,
                              function_context& context) {
    std::string continues;
    std::string breaks;
    for (const index label : labels) {
        const std::string name(tokens_[label].text);
        const function_context::label used = context.labels[tokens_[label].text];
        context.labels.erase(tokens_[label].text);
        continues += used.is_continued ? " uContinue_" + name + ":;" : "";
        breaks += used.is_broken ? " uBreak_" + name + ":;" : "";
        if (used.is_continued || used.is_broken)
            edits_.after(label + 1, " __attribute__((unused));");
    }
    if (continues.empty() && breaks.empty())
        return;
    if (!continues.empty() && !loop_body_.empty()) {
        edits_.before(loop_body_.begin, "{ { ");
        edits_.after(loop_body_.end - 1, " }" + continues + " }");
    }
    edits_.before(labels.front(), "{ ");
    edits_.after(labelled.end - 1, breaks + " }");
}

index parser::braced_statement(range tokens, function_context& context, bool else_is_taken,
                               std::string ending) {
    // μC++ lets a clause that does nothing leave out its `;`.
    if (tokens.empty() || is_any(tokens.begin, {"||", "&&", "else"}) ||
        is(tokens.begin, keyword::otherwise)) {
        edits_.after(tokens.begin - 1, " {" + ending + " }");
        return tokens.begin;
    }
    const index end = statement(tokens, context, else_is_taken);
    const bool needs_no_semicolon =
        starts_select(tokens.begin) || is_unended_assertion(tokens.begin);
    if (!is_any(end - 1, {";", "}"}) && !(is(end - 1, ")") && needs_no_semicolon))
        error(end - 1, "expected ';' after " + quoted(end - 1));
    if (!is(tokens.begin, "{") || !ending.empty()) {
        edits_.before(tokens.begin, "{ ");
        edits_.after(end - 1, std::move(ending) + " }");
    }
    return end;
}

index parser::unlabelled_statement(range tokens, function_context& context, bool else_is_taken) {
    const index at = tokens.begin;
    if (is(at, "{")) {
        block(at, context);
        return skip(at);
    }
    if (is_unended_assertion(at)) {
        expressions(inside(at), context);
        edits_.after(tokens_[at].partner, ";");
        return skip(at);
    }
    if (is(at, "if"))
        return if_statement(tokens, context, else_is_taken);
    if (is_any(at, {"for", "while", "do", "switch"}))
        return loop_or_switch(tokens, context, else_is_taken);
    if (is(at, "try")) {
        index body = at + 1;
        while (is(body, "<"))
            body = skip_angled(body);
        if (is(body, "{"))
            return try_statement(at, body, context);
    }
    if (is(at, keyword::enable) || is(at, keyword::disable))
        return gate_statement(tokens, context, else_is_taken);
    const index guarded = skip_guard(at);
    if (is(guarded, keyword::accept))
        return accept_statement(tokens, context, else_is_taken);
    if (is(guarded, keyword::timeout))
        return timeout_statement(tokens, context, else_is_taken);
    if (starts_select(at))
        return select(tokens, context, else_is_taken);
    if (is(at, keyword::when) && expect(at + 1, "(", at) && !is(guarded, keyword::otherwise))
        error(at, "_When must guard an _Accept, a _Select, a _Timeout or an _Else");
    if (is(at, "using"))
        return using_declaration(tokens, *context.names);
    if (is(at, "typedef"))
        return simple_declaration(tokens, *context.names, nullptr);
    if (is_any(at, {"break", "continue", "return"}))
        jump(at, context);
    return expression(tokens, context);
}

index parser::condition(index at, function_context& context) {
    at += is_any(at, {"constexpr", "co_await"}) ? 1 : 0;
    if (!is(at, "("))
        return at;
    expressions(inside(at), context);
    return skip(at);
}

// A chain of `else if` can be long, and so does not recurse.
index parser::if_statement(range tokens, function_context& context, bool else_is_taken) {
    for (index at = tokens.begin;; ++at) {
        at = statement({condition(at + 1, context), tokens.end}, context, true);
        if (at >= tokens.end || !is(at, "else"))
            return at;
        if (!is(at + 1, "if"))
            return statement({at + 1, tokens.end}, context, else_is_taken);
    }
}

index parser::loop_or_switch(range tokens, function_context& context, bool else_is_taken) {
    const index at = tokens.begin;
    const bool is_do = is(at, "do");
    unsigned& enclosing = is(at, "switch") ? context.switches : context.loops;
    range body{is_do ? at + 1 : condition(at + 1, context), tokens.end};
    ++enclosing;
    body.end = statement(body, context, else_is_taken && !is_do);
    --enclosing;
    const index end =
        is_do && is(body.end, "while") ? expression({body.end, tokens.end}, context) : body.end;
    loop_body_ = body;
    return end;
}

void parser::jump(index at, function_context& context) {
    const bool continues = is(at, "continue");
    const bool is_labelled = !is(at, "return") && is_name(at + 1) && is(at + 2, ";");
    const auto label =
        is_labelled ? context.labels.find(tokens_[at + 1].text) : context.labels.end();
    const bool stays_inside =
        is_labelled ? label != context.labels.end()
                    : !is(at, "return") && context.loops + (continues ? 0 : context.switches) != 0;
    if (!stays_inside && !context.handler.empty()) {
        error(at, quoted(at) + " cannot leave a " + std::string(context.handler) +
                      " clause; throw an exception to get out");
    } else if (is_labelled && !stays_inside) {
        error(at, "no statement around this " + quoted(at) + " has the label " + quoted(at + 1));
    } else if (is_labelled && !(continues ? label->second.is_loop : label->second.can_be_left)) {
        error(at, quoted(at) + " needs the label " + quoted(at + 1) + " to be on a " +
                      (continues ? "loop" : "loop, a switch, an if, a try or a block"));
    } else if (is_labelled) {
        (continues ? label->second.is_continued : label->second.is_broken) = true;
        edits_.replace(at, "goto");
        edits_.before(at + 1, continues ? "uContinue_" : "uBreak_");
    }
}

}  // namespace baton::compiler
