#include "symbols.h"

#include <algorithm>
#include <iterator>
#include <tuple>

namespace baton::compiler {

// A definition may spell a type or name a parameter otherwise than its declaration does.
const overload& member::closest_to(const overload& defined) const {
    constexpr std::size_t most_compared = 64;
    if (!overloads_differ)
        return overloads.front();
    const auto likeness = [&](const overload& declared) {
        std::vector<std::string_view> shared;
        std::ranges::set_intersection(declared.words, defined.words, std::back_inserter(shared));
        return std::tuple(declared.parameters == defined.parameters,
                          declared.qualifiers == defined.qualifiers, shared.size(),
                          -static_cast<std::ptrdiff_t>(declared.words.size()), declared.is_mutex);
    };
    const auto end =
        overloads.begin() + static_cast<std::ptrdiff_t>(std::min(overloads.size(), most_compared));
    return *std::ranges::max_element(overloads.begin(), end, {}, likeness);
}

const char* scope::kind_name() const {
    switch (kind) {
    case class_kind::plain:
        return is_mutex ? "monitor" : "class";
    case class_kind::coroutine:
        return is_mutex ? "coroutine monitor" : "coroutine";
    case class_kind::task:
        return "task";
    case class_kind::exception:
        return "exception";
    case class_kind::actor:
        return "actor";
    case class_kind::coractor:
        return "coroutine actor";
    }
    return "class";
}

scope& symbol_table::add(std::string_view name, scope* parent) {
    scope& added = scopes_.emplace_back();
    added.name = name;
    added.parent = parent;
    return added;
}

scope* symbol_table::find_in(const scope& searched, std::string_view name) {
    const scope* holder =
        search(searched, [&](const scope& each) { return each.names.contains(name); });
    return holder ? holder->names.at(name) : nullptr;
}

scope* symbol_table::find_from(const scope& innermost, std::string_view name) {
    for (const scope* each = &innermost; each; each = each->parent) {
        if (scope* found = find_in(*each, name))
            return found;
    }
    return nullptr;
}

const member* symbol_table::find_member(const scope& searched, std::string_view name) {
    const scope* holder =
        search(searched, [&](const scope& each) { return each.members.contains(name); });
    return holder ? &holder->members.find(name)->second : nullptr;
}

void symbol_table::note_special(scope& added) {
    const auto [place, is_first] = special_.emplace(added.name, &added);
    if (!is_first)
        place->second = nullptr;
}

scope* symbol_table::only_special(std::string_view name) const {
    const auto found = special_.find(name);
    return found == special_.end() ? nullptr : found->second;
}

}  // namespace baton::compiler
