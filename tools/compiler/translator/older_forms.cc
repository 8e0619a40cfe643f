// Members that older compilers, or older versions of μC++, let programs declare in another way.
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

}  // namespace baton::compiler
