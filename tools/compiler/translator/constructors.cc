// The constructors and destructors of μC++ classes (see uBaton/classes.h).
#include <algorithm>

#include "parser.h"

namespace baton::compiler {

// `T<N - 1>(...)` names a base, but `T<N>(...)` the class itself.
bool parser::delegates(const function_head& head, const qualified_name& initialized) {
    scope& owner = *head.owner;
    if (initialized.empty() || resolve(initialized, initialized.parts.size(), owner) != &owner)
        return false;
    const auto is_namesake = [&](const scope* base) { return base->name == owner.name; };
    return initialized.parts.back().arguments.empty() ||
           !(owner.has_unknown_base || std::ranges::any_of(owner.sees, is_namesake));
}

// An argument that means the same as the right side of a comma.
std::optional<range> parser::plain_argument(index open) const {
    std::optional<range> found;
    for (const range each : split(inside(open), {","})) {
        const bool is_zero =
            each.begin + 1 == each.end && is_any(each.begin, {"0", "__null", "0L"});
        if (each.empty() || is_zero || is(each.end - 1, "...") || is(each.begin, "."))
            continue;
        if (!is(each.begin, "{"))
            return each;
        found = found ? found : plain_argument(each.begin);
    }
    return found;
}

// Makes a `delegation` exist while the target runs. Only an argument is evaluated before that.
void parser::mark_delegation(const function_head& head, index open) {
    const std::string marker = "uBaton::delegation{this}";
    const range arguments = inside(open);
    bool has_names = false;
    for (index at = arguments.begin; at < arguments.end; ++at)
        has_names |=
            tokens_[at].is_identifier && !is_any(at, {"__null", "nullptr", "true", "false"});
    if (head.is_in_class && !has_names) {
        // Another constructor can make the very same call.
        const std::string tag = "uBaton::delegating<" + unique("") + ">";
        const std::string& name = head.owner->name;
        edits_.after(head.end - 1, " explicit " + name + "(" + tag + ") : " + name +
                                       tokens_.spell({open, skip(open)}) + " {}");
        edits_.erase(arguments);
        edits_.after(open, tag + "(" + marker + ")");
    } else if (const std::optional<range> carrier = plain_argument(open)) {
        edits_.before(carrier->begin, "(static_cast<void>(" + marker + "), ");
        edits_.after(carrier->end - 1, ")");
    } else {
        edits_.after(open,
                     "uBaton::delegating<>(" + marker + ")" + (arguments.empty() ? "" : ", "));
        for (index at = arguments.begin; at < arguments.end; ++at) {
            if (is(at, "__null"))
                edits_.replace(at, "nullptr");
        }
    }
}

void parser::edit_constructor(const function_head& head) {
    const scope& owner = *head.owner;
    if (!head.body || !owner.is_special())
        return;
    if (owner.has_levels() || owner.has_thread_or_stack())
        edits_.after(*head.body, " uBaton::constructor_body uBody_(this);");

    const index colon = is(head.tail, "try") ? head.tail + 1 : head.tail;
    const bool has_list = is(colon, ":");
    bool names_base = false;
    if (has_list) {
        const qualified_name first = read_name(colon + 1);
        if (delegates(head, first)) {
            if (owner.has_levels() && is_any(first.tokens.end, {"(", "{"}))
                mark_delegation(head, first.tokens.end);
            return;
        }
        for (index at = colon; at < *head.body; at = skip(at))
            names_base |= is_any(at, {owner.implicit_base, "uBaseEvent"});
    }
    // g++ -Wextra wants a copy constructor to initialize each base.
    const auto& words = head.signature.words;
    const bool copies =
        std::ranges::binary_search(words, owner.name) && std::ranges::binary_search(words, "&");
    const std::string first = copies && !names_base && !owner.implicit_base.empty()
                                  ? std::string(owner.implicit_base) + "()"
                                  : "";
    const std::string last = owner.has_levels() ? "uEnd_()" : "";
    if (has_list && !first.empty())
        edits_.after(colon, " " + first + ",");
    if (has_list && !last.empty())
        edits_.after(*head.body - 1, ", " + last);
    if (!has_list && !(first + last).empty())
        edits_.before(*head.body,
                      ": " + first + (first.empty() || last.empty() ? "" : ", ") + last + " ");
}

std::string parser::destructor_specification(const scope& owner) {
    return owner.may_have_nothrow_base ? " noexcept(uNothrow_)" : "";
}

void parser::edit_destructor(const function_head& head) {
    const scope& owner = *head.owner;
    if (!owner.is_mutex && !owner.has_thread_or_stack())
        return;
    if (!head.has_exception_specification)
        edits_.after(tokens_[head.parameters].partner, destructor_specification(owner));
    const std::string guard = " uBaton::destructor_body uBody_(this);";
    if (head.body) {
        bool signals = false;
        for (index at = *head.body; at < tokens_[*head.body].partner; ++at)
            signals |= is_any(at, {"signal", "signalBlock"}) && is_any(at - 1, {".", "->"});
        const bool may_wake_main = signals && owner.kind == class_kind::task;
        edits_.after(*head.body,
                     (may_wake_main ? " uBaton::main_waker uWaker_(this);" : "") + guard);
    } else if (is(head.tail, "=") && is(head.tail + 1, "default") && is(head.tail + 2, ";")) {
        edits_.erase({head.tail, head.tail + 3});
        edits_.replace(head.tail, "{" + guard + " }");
    }
}

}  // namespace baton::compiler
