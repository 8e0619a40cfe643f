// What can hide in an expression: a raise, a lambda, a statement-expression or a class.
#include <algorithm>

#include "parser.h"

namespace baton::compiler {

std::optional<index> parser::lambda_body(index open, index first) const {
    const bool follows_operand = is_any(open - 1, {")", "]", ">", "operator"}) ||
                                 (tokens_[open - 1].is_identifier && is(open - 1, keyword::none) &&
                                  !is_any(open - 1, {"return", "throw", "co_return", "co_yield"}));
    if (open != first && follows_operand)
        return std::nullopt;
    index at = skip(open);
    at = is(at, "<") ? skip_angled(at) : at;
    at = is(at, "(") ? skip(at) : at;
    // Its specifiers and its return type.
    while ((tokens_[at].is_identifier && is(at, keyword::none)) ||
           is_any(at, {"->", "::", "<", "(", "*", "&", "&&"}) || (is(at, "[") && is(at + 1, "[")))
        at = skip_angled(at);
    return is(at, "{") ? std::optional(at) : std::nullopt;
}

// A lambda that does not capture `this` already must not be made to.
void parser::lambda(index open, index body, const function_context& outer) {
    bool captures_this = false;
    for (const range capture : split(inside(open), {","})) {
        captures_this |=
            !capture.empty() && is(capture.end - 1, "this") && capture.end - capture.begin <= 2;
        captures_this |= is(capture.begin, "&") && capture.begin + 1 == capture.end;
    }
    function_context own{
        .names = outer.names, .owner = outer.owner, .has_this = outer.has_this && captures_this};
    block(body, own);
}

index parser::expression(range tokens, function_context& context) {
    for (index at = tokens.begin; at < tokens.end;) {
        if (is(at, ";"))
            return at + 1;
        if (is(at, keyword::throw_) || is(at, keyword::resume) || is(at, keyword::resume_top)) {
            at = raise({at, tokens.end}, context);
        } else if (is(at, "enum")) {
            at = skip_enumeration(at);
        } else if (starts_class(at)) {
            specifiers ignored;
            at = class_specifier({at, tokens.end}, *context.names, nullptr, ignored);
        } else if (const auto body = is(at, "[") ? lambda_body(at, tokens.begin) : std::nullopt) {
            const nesting level(*this, at);
            expressions({at + 1, *body}, context);
            lambda(at, *body, context);
            at = skip(*body);
        } else if (is(at, "{")) {
            // A list in braces passes for a block, so a statement-expression needs no test.
            block(at, context);
            at = skip(at);
        } else {
            ++at;
        }
    }
    return tokens.end;
}

void parser::expressions(range tokens, function_context& context) {
    while (!tokens.empty())
        tokens.begin = expression(tokens, context);
}

// _Resume E() _At t   becomes   uBaton::resume_at(E(), t)
index parser::raise(range tokens, function_context& context) {
    const nesting level(*this, tokens.begin);
    const index at = tokens.begin;
    std::optional<index> target;
    index end = at + 1;
    for (int questions = 0; end < tokens.end && !is_any(end, {";", ")", "]", "}"});
         end = skip(end)) {
        questions += is(end, "?") ? 1 : 0;
        if (is(end, ":") && questions-- == 0)
            break;
        if (is(end, keyword::at) && !target)
            target = end;
    }
    const range exception{at + 1, target.value_or(end)};
    expressions(exception, context);

    const bool throws = is(at, keyword::throw_);
    std::string call = std::string("uBaton::") + (exception.empty() ? "re" : "");
    if (target) {
        expressions({*target + 1, end}, context);
        if (*target + 1 == end)
            error(*target, "expected a coroutine or a task after '_At'");
        if (is(at, keyword::resume_top))
            error(*target, "_ResumeTop is for the running stack, and so cannot have an _At");
        call += throws ? "throw_at(" : "resume_at(";
        edits_.replace(*target, exception.empty() ? "" : ",");
    } else {
        call += throws ? "thrown(" : is(at, keyword::resume) ? "resume(" : "resume_top(";
        call += exception.empty() ? "" : context.has_this ? "this," : "nullptr,";
    }
    edits_.replace(at, throws && !target ? "throw " + call : call);
    edits_.after(end - 1, ")");
    return end;
}

}  // namespace baton::compiler
