// Function declarations and definitions: whose they are, and whether they are mutex.
#include <algorithm>

#include "parser.h"

namespace baton::compiler {
namespace {

using role = function_head::role;

bool manages_storage(std::string_view function) {
    return function.starts_with("operatornew") || function.starts_with("operatordelete");
}

// It is started and not called, so a qualifier on it says nothing.
bool is_main(const function_head& head) {
    return head.name.function == "main" && head.owner->has_thread_or_stack();
}

std::string quote(const function_head& head) {
    if (!head.owner)
        return "'" + head.name.function + "'";
    return "'" + head.owner->name +
           "::" + (head.name.is_destructor ? "~" + head.owner->name : head.name.function) + "'";
}

}  // namespace

// `open` is a parenthesis in a declaration, and `before` the name that it follows, if any.
std::optional<function_head> parser::find_function(index open, const qualified_name& before) const {
    function_head head;
    const index after_name = read_name(open + 1).tokens.end;
    const bool groups =
        is_any(open + 1, {"*", "&", "&&"}) || (is(after_name, "::") && is(after_name + 1, "*"));
    if (!groups && !before.empty()) {
        head.name = before;
        head.parameters = open;
        return head;
    }
    // As in `void (*pick(int))()`, or in `int (max)()`.
    for (index at = open + 1; at < tokens_[open].partner;
         at = std::max(at + 1, head.name.tokens.end)) {
        head.name = read_name(at);
        head.parameters = groups ? head.name.tokens.end : skip(open);
        if (!head.name.empty() && is(head.parameters, "("))
            return head;
    }
    return std::nullopt;
}

void parser::read_function_tail(function_head& head, index from, index end) const {
    const range parameters = inside(head.parameters);
    const bool has_none = parameters.empty() ||
                          (is(parameters.begin, "void") && parameters.begin + 1 == parameters.end);
    for (const range parameter : has_none ? std::vector<range>{} : split(parameters, {","})) {
        ++head.signature.parameters;
        for (index at = parameter.begin; at < parameter.end && !is(at, "="); at = skip(at))
            head.signature.words.push_back(tokens_[at].text);
    }
    std::ranges::sort(head.signature.words);
    for (index at = skip(head.parameters); is_any(at, {"const", "volatile", "&", "&&"}); ++at)
        head.signature.qualifiers += tokens_[at].text;

    index at = from;
    while (at < end && !is_any(at, {"{", ":", "try", "=", ";", ","})) {
        head.has_exception_specification |= is_any(at, {"noexcept", "throw"});
        head.overrides |= is_any(at, {"override", "final"});
        at = is(at, "requires") ? skip_constraint(at + 1) : skip_angled(at);
    }
    head.tail = head.end = at;
    at += is(at, "try") ? 1 : 0;
    // In a list of initializers, a brace that follows a name is not yet the body.
    const bool has_initializers = is(at, ":");
    while (has_initializers && at < end && !is(at, ";") &&
           !(is(at, "{") && is_any(at - 1, {")", "}", "...", ":"})))
        at = skip_angled(at);
    if (at < end && is(at, "{")) {
        head.body = at;
        head.end = is(head.tail, "try") ? skip_handlers(skip(at)) : skip(at);
    } else if (!is(head.tail, ",")) {
        for (head.end = at; head.end < end && !is_any(head.end, {";", ","});)
            head.end = skip(head.end);
        head.end += is(head.end, ";") ? 1 : 0;
    }
}

bool parser::is_mutex_member(const function_head& head, class_body& members) {
    const std::optional<index> qualifier = head.given.qualifier;
    const bool says_mutex = qualifier && is(*qualifier, keyword::mutex);
    if (head.is != role::ordinary && qualifier && !says_mutex && members.own.is_mutex) {
        error(*qualifier, "the constructor and destructor of a mutex type cannot be _Nomutex");
    } else if (says_mutex && head.signature.is_static) {
        error(*qualifier, quote(head) + " is static, and so cannot be _Mutex");
    }
    members.own.is_mutex |= says_mutex;
    if (head.is != role::ordinary || head.signature.is_static || is_main(head))
        return false;
    return qualifier ? says_mutex : members.mutex_by_default && members.is_public;
}

void parser::declare_member(function_head& head, class_body& members) {
    scope& own = members.own;
    head.owner = &own;
    head.is_in_class = true;
    head.is = head.name.is_destructor          ? role::destructor
              : head.name.function == own.name ? role::constructor
                                               : role::ordinary;
    members.has_destructor |= head.is == role::destructor;
    // A template counts twice, since it can delegate to itself.
    if (head.is == role::constructor)
        members.constructors += templates_ != 0 ? 2 : 1;
    head.signature.is_static = head.given.is_static || manages_storage(head.name.function);
    head.signature.is_mutex = is_mutex_member(head, members);

    member& declared = own.members[head.name.function];
    if (declared.overloads.empty()) {
        const auto overridden = [&](const scope& base) {
            const auto found = base.members.find(head.name.function);
            return &base != &own && found != base.members.end() && found->second.is_virtual;
        };
        const scope* base = symbol_table::search(own, overridden);
        declared.is_virtual = base != nullptr;
        declared.call_name = base ? base->members.find(head.name.function)->second.call_name
                                  : own.name + "::" + head.name.function;
    } else {
        const overload& first = declared.overloads.front();
        declared.overloads_differ |= first.is_mutex != head.signature.is_mutex ||
                                     first.is_static != head.signature.is_static;
    }
    declared.is_virtual |= head.given.is_virtual || head.overrides;
    declared.has_mutex |= head.signature.is_mutex;
    declared.overloads.push_back(head.signature);
    head.call_name = declared.call_name;
}

// For a definition outside its class.
void parser::find_declaration(function_head& head, scope& into) {
    const std::size_t parts = head.name.parts.size();
    scope* owner = resolve(head.name, parts - 1, into);
    if (!owner || owner == &symbols_.unknown())
        owner = symbols_.only_special(head.name.parts[parts - 2].name);
    if (!owner || !owner->is_class)
        return;
    // The arguments of a specialization can be spelled in more ways than one.
    if (!owner->members.contains(head.name.function)) {
        for (const auto& [arguments, special] : owner->specializations) {
            if (special->members.contains(head.name.function)) {
                owner = special;
                break;
            }
        }
    }
    const auto found = owner->members.find(head.name.function);
    if (found == owner->members.end() || found->second.overloads.empty())
        return;
    head.owner = owner;
    head.is = head.name.is_destructor             ? role::destructor
              : head.name.function == owner->name ? role::constructor
                                                  : role::ordinary;
    head.signature = found->second.closest_to(head.signature);
    head.call_name = found->second.call_name;
    const std::optional<index> qualifier = head.given.qualifier;
    const bool is_mutex = head.is == role::ordinary ? head.signature.is_mutex : owner->is_mutex;
    if (qualifier && is(*qualifier, keyword::mutex) != is_mutex && !is_main(head)) {
        error(*qualifier, quote(head) + " is " + (is_mutex ? "mutex" : "nomutex") +
                              " in its class, and so cannot be defined " +
                              std::string(tokens_[*qualifier].text));
    }
}

index parser::function(function_head head, scope& into, class_body* members) {
    const bool is_qualified = head.name.parts.size() > 1;
    if (members && !head.given.is_friend)
        declare_member(head, *members);
    else if (is_qualified && !head.given.is_friend)
        find_declaration(head, into);
    if (head.given.qualifier && (head.owner || is_qualified))
        edits_.replace(*head.given.qualifier, "");
    allow_const_default_handler(head);
    const index end = head.end;
    if (members)
        members->functions.push_back(std::move(head));
    else
        define_function(head, into);
    return end;
}

void parser::define_function(const function_head& head, scope& into) {
    function_context context{.names = head.owner ? head.owner : &into,
                             .owner = head.owner,
                             .is_constexpr = head.given.is_constexpr};
    expressions(inside(head.parameters), context);
    context.has_this = head.owner && !head.signature.is_static;
    if (head.body) {
        context.names = &symbols_.add({}, context.names);
        context.names->is_local = true;
        expressions({head.tail, *head.body}, context);
        if (is(head.tail, "try"))
            try_statement(head.tail, *head.body, context);
        else
            block(*head.body, context);
    }

    if (head.owner && head.is == role::constructor) {
        edit_constructor(head);
    } else if (head.owner && head.is == role::destructor) {
        edit_destructor(head);
    } else if (head.body) {
        const std::string entry =
            head.signature.is_mutex
                ? " uBaton::mutex_member uEntry_(this, \"" + head.call_name + "\");"
                : "";
        // The handlers of a function-try-block are inside the mutex member too.
        if (is(head.tail, "try") && !head.given.is_constexpr) {
            edits_.before(head.tail, "{" + entry + " ");
            edits_.after(head.end - 1, " }");
        } else if (!entry.empty()) {
            edits_.after(*head.body, entry);
        }
    }
    if (head.body && head.owner && head.owner->name == "uMain" && !head.is_in_class &&
        head.owner->kind == class_kind::task) {
        edits_.after(head.end - 1,
                     " int main(int uCount, char** uArguments) { return "
                     "uMain::uRunClassic_(uCount, uArguments); }");
    }
}

}  // namespace baton::compiler
