// What μC++, or the compilers of its day, let programs write that C++ does not.
#include "parser.h"

namespace baton::compiler {

// Before C++11, g++ took `static const double rate = 0.5;` in a class. Now it must be constexpr.
void parser::allow_floating_constant(range declared) {
    bool is_constant = false;
    bool is_floating = false;
    for (index at = declared.begin; at < declared.end; ++at) {
        if (is_any(at, {"inline", "constexpr", "<", "*", "&"}))
            return;
        is_constant |= is(at, "const");
        is_floating |= is_any(at, {"float", "double"});
    }
    for (index at = declared.begin; is_constant && is_floating && at < declared.end; ++at) {
        if (is(at, "static"))
            edits_.after(at, " constexpr");
    }
}

// An exception's default handlers were const. Left so, they would override nothing.
void parser::allow_const_default_handler(const function_head& head) {
    const index qualifier = skip(head.parameters);
    if (!head.owner || head.owner->kind != class_kind::exception || !is(qualifier, "const") ||
        (head.name.function != "defaultTerminate" && head.name.function != "defaultResume"))
        return;
    edits_.replace(qualifier, "");
}

// μC++'s assert is a whole statement, so it needs no `;`. The C library's has expanded to
// `(... : __assert_fail(...))`, or under NDEBUG to `(static_cast<void>(0))`.
bool parser::is_unended_assertion(index at) const {
    if (!is(at, "(") || is_any(skip(at), {";", ","}))
        return false;
    const range expansion = inside(at);
    if (!is(expansion.end - 1, ")"))
        return false;
    const index arguments = tokens_[expansion.end - 1].partner;
    if (is(arguments - 1, "__assert_fail"))
        return is(arguments - 2, ":");
    return arguments == at + 5 && is(at + 1, "static_cast") && is(at + 3, "void");
}

}  // namespace baton::compiler
