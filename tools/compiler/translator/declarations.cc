// The declarations of a namespace or a class.
#include <algorithm>

#include "parser.h"

namespace baton::compiler {

void parser::declarations(range tokens, scope& into, class_body* members) {
    const nesting level(*this, tokens.begin);
    while (!tokens.empty())
        tokens.begin = std::max(declaration(tokens, into, members), tokens.begin + 1);
}

index parser::declaration(range tokens, scope& into, class_body* members) {
    const index at = tokens.begin;
    if (members && is_any(at, {"public", "protected", "private"}) && is(at + 1, ":")) {
        members->is_public = is(at, "public");
        return at + 2;
    }
    if (is(at, "namespace") || (is(at, "inline") && is(at + 1, "namespace")))
        return namespace_definition(tokens, into);
    if (is(at, "extern") && tokens_[at + 1].text.starts_with('"') && is(at + 2, "{")) {
        declarations(inside(at + 2), into, nullptr);
        return skip(at + 2);
    }
    if (is(at, "using"))
        return using_declaration(tokens, into);
    if (is(at, "template") && is(at + 1, "<") && tokens_[at + 1].partner)
        return template_declaration(tokens, into, members);
    if (is_any(at, {"static_assert", "asm", "__asm__"}))
        return initializer(tokens, into);
    return simple_declaration(tokens, into, members);
}

index parser::namespace_definition(range tokens, scope& into) {
    const bool is_inline = is(tokens.begin, "inline");
    const qualified_name name = read_name(skip_attributes(tokens.begin + (is_inline ? 2 : 1)));
    const index next = skip_attributes(name.tokens.end);
    if (is(next, "=") && !name.empty()) {
        const qualified_name target = read_name(next + 1);
        if (scope* found = resolve(target, target.parts.size(), into))
            into.names[name.parts.front().name] = found;
    }
    if (!is(next, "{") || name.parts.size() > deepest_nesting)
        return initializer({next, tokens.end}, into);
    // An unnamed namespace adds nothing that matters here.
    scope* opened = &into;
    for (const qualified_name::part& part : name.parts) {
        scope*& known = opened->names[part.name];
        if (!known || known == &symbols_.unknown()) {
            known = &symbols_.add(part.name, opened);
            if (is_inline)
                opened->sees.push_back(known);
        }
        opened = known;
    }
    declarations(inside(next), *opened, nullptr);
    return skip(next);
}

index parser::using_declaration(range tokens, scope& into) {
    index at = tokens.begin + 1;
    const bool is_directive = is(at, "namespace");
    const index equals = skip_attributes(at + 1);
    const bool is_alias = is_name(at) && is(equals, "=");
    at = is_alias ? equals + 1 : at;
    const qualified_name name = read_name(is_directive || is(at, "typename") ? at + 1 : at);
    const std::size_t parts = name.parts.size();
    scope* found = is(name.tokens.end, ";") ? resolve(name, parts, into) : nullptr;
    if (is_alias) {
        into.names[tokens_[tokens.begin + 1].text] = found ? found : &symbols_.unknown();
    } else if (is_directive && found) {
        into.sees.push_back(found);
    } else if (found && parts != 0 && found->is_class) {
        into.names.emplace(name.parts.back().name, found);
    } else if (const scope* base = parts > 1 ? resolve(name, parts - 1, into) : nullptr) {
        const member* borrowed = symbol_table::find_member(*base, name.function);
        if (borrowed && borrowed->has_mutex && into.is_class)
            into.members[name.function].borrowed_names.push_back(borrowed->call_name);
        into.declares_prng = into.declares_prng || name.function == "prng";
    }
    return initializer(tokens, into);
}

index parser::template_declaration(range tokens, scope& into, class_body* members) {
    const nesting level(*this, tokens.begin);
    std::vector<std::string_view> added;
    std::size_t place = 0;
    for (const range parameter : split(inside(tokens.begin + 1), {","})) {
        index end = parameter.begin;
        while (end < parameter.end && !is(end, "="))
            end = skip_angled(end);
        if (end > parameter.begin + 1 && is_name(end - 1) &&
            template_parameters_.emplace(tokens_[end - 1].text, place).second)
            added.push_back(tokens_[end - 1].text);
        ++place;
    }
    index at = skip_angled(tokens.begin + 1);
    if (is(at, "requires"))
        at = skip_constraint(at + 1);
    ++templates_;
    at = at < tokens.end ? declaration({at, tokens.end}, into, members) : at;
    --templates_;
    for (const std::string_view name : added)
        template_parameters_.erase(name);
    return at;
}

index parser::skip_constraint(index at) const {
    for (;; ++at) {
        if (is(at, "requires"))
            at = is(at + 1, "(") ? skip(at + 1) : at + 1;
        at = is_any(at, {"(", "{"}) ? skip(at) : read_name(at).tokens.end;
        if (!is_any(at, {"&&", "||"}))
            return at;
    }
}

index parser::skip_enumeration(index at) const {
    at += is_any(at + 1, {"class", "struct"}) ? 2 : 1;
    at = read_name(skip_attributes(at)).tokens.end;
    if (is(at, ":")) {
        ++at;
        while ((tokens_[at].is_identifier && !is(at, "enum")) || is(at, "::"))
            at = is(at + 1, "<") ? skip_angled(at + 1) : at + 1;
    }
    return is(at, "{") ? skip(at) : at;
}

void parser::read_specifier(index at, specifiers& given) {
    if (is(at, keyword::mutex) || is(at, keyword::nomutex)) {
        if (given.qualifier)
            error(at, "a member has only one _Mutex or _Nomutex");
        given.qualifier = at;
    }
    given.is_static |= is(at, "static");
    given.is_friend |= is(at, "friend");
    given.is_virtual |= is(at, "virtual");
    given.is_typedef |= is(at, "typedef");
    given.is_constexpr |= is_any(at, {"constexpr", "consteval"});
}

// Up to the end of the declaration. In a class, a lambda there can have `this`, but need not.
index parser::initializer(range tokens, scope& names) {
    function_context context{.names = &names};
    return expression(tokens, context);
}

void parser::declare_name(const qualified_name& name, const specifiers& given, scope& into) {
    if (name.parts.size() != 1)
        return;
    const std::string_view declared = name.parts.front().name;
    into.declares_prng = into.declares_prng || declared == "prng";
    // `typedef struct T T` keeps its meaning.
    if (given.is_typedef)
        into.names.emplace(declared, given.type ? given.type : &symbols_.unknown());
}

index parser::simple_declaration(range tokens, scope& into, class_body* members) {
    specifiers given;
    qualified_name name;
    for (index at = tokens.begin; at < tokens.end;) {
        const bool follows_name = !name.empty() && name.tokens.end == at;
        if (const index after = skip_attributes(at); after != at) {
            name.tokens.end = follows_name ? after : name.tokens.end;
            at = after;
        } else if (is_any(at, {";", ",", "=", ":", "{", "["})) {
            declare_name(name, given, into);
            name = {};
            if (is(at, ";"))
                return at + 1;
            if (members && is(at, "="))
                allow_floating_constant({tokens.begin, at});
            if (is_any(at, {"=", ":"}))
                return initializer({at, tokens.end}, into);
            initializer({at, skip(at)}, into);
            at = skip(at);
        } else if (starts_class(at)) {
            at = class_specifier({at, tokens.end}, into, members, given);
        } else if (is(at, "enum")) {
            at = skip_enumeration(at);
        } else if (is(at, "(")) {
            std::optional<function_head> head =
                find_function(at, follows_name ? name : qualified_name{});
            if (!head || given.is_typedef) {
                at = skip(at);
                continue;
            }
            head->given = given;
            read_function_tail(*head, skip(at), tokens.end);
            declare_name(head->name, given, into);
            at = function(std::move(*head), into, members);
            if (!is(at, ","))
                return at;
            name = {};
        } else if (qualified_name next = read_name(at); !next.empty()) {
            if (given.is_typedef && !name.empty())
                given.type = resolve(name, name.parts.size(), into);
            name = std::move(next);
            at = name.tokens.end;
        } else {
            const bool has_operand = is_any(at, {"decltype", "explicit", "typeof", "__typeof__"});
            read_specifier(at, given);
            at = has_operand && is(at + 1, "(") ? skip(at + 1) : at + 1;
        }
    }
    return tokens.end;
}

}  // namespace baton::compiler
