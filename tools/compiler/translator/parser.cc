// What all parts of the parser share: names, and the start and end of a run.
#include "parser.h"

#include <algorithm>
#include <unordered_set>

namespace baton::compiler {
namespace {

using std::string_view;

// The C++ keywords that can stand where a declarator's name could.
bool is_reserved(string_view word) {
    static const std::unordered_set<string_view> reserved{
        "alignas",      "asm",      "auto",          "bool",          "char",       "char16_t",
        "char32_t",     "char8_t",  "class",         "const",         "consteval",  "constexpr",
        "constinit",    "decltype", "double",        "enum",          "explicit",   "extern",
        "float",        "friend",   "inline",        "int",           "long",       "mutable",
        "noexcept",     "operator", "private",       "protected",     "public",     "register",
        "requires",     "short",    "signed",        "sizeof",        "static",     "struct",
        "template",     "throw",    "try",           "typedef",       "typename",   "typeof",
        "union",        "unsigned", "virtual",       "void",          "volatile",   "wchar_t",
        "thread_local", "__asm__",  "__attribute__", "__extension__", "__typeof__", "__restrict",
        "__restrict__", "__int128", "__inline__",    "__inline"};
    return reserved.contains(word);
}

std::string misplaced(const token& found) {
    const std::string name = "'" + std::string(found.written) + "'";
    switch (found.word) {
    case keyword::mutex:
    case keyword::nomutex:
        return name + " can qualify only a class or a member function";
    case keyword::otherwise:
        return name + " must follow the last clause of an _Accept or a _Select";
    case keyword::at:
        return name + " must follow the exception of a _Resume";
    case keyword::catch_:
    case keyword::catch_resume:
    case keyword::finally:
        return name + " must follow a try block or one of its handlers";
    case keyword::throw_:
    case keyword::resume:
    case keyword::resume_top:
        return name + " must be part of an expression in a function";
    default:
        return found.word <= keyword::real_time_task
                   ? name + " must be followed by the name of a class"
                   : name + " must begin a statement in a function; is a ';' missing before it?";
    }
}

}  // namespace

parser::nesting::nesting(parser& owner, index at) : depth_(owner.depth_) {
    if (depth_ == deepest_nesting) {
        throw fatal_error{owner.tokens_.error_at(
            at, "this is nested deeper than the limit of " + std::to_string(deepest_nesting))};
    }
    ++depth_;
}

bool parser::is_any(index at, std::initializer_list<string_view> texts) const {
    return std::ranges::find(texts, tokens_[at].text) != texts.end();
}

bool parser::is_name(index at) const {
    return tokens_[at].is_identifier && is(at, keyword::none) && !is_reserved(tokens_[at].text);
}

index parser::skip(index at) const {
    return is(at, "<") ? at + 1 : skip_angled(at);
}

index parser::skip_angled(index at) const {
    return std::max(at, tokens_[at].partner) + 1;
}

index parser::skip_attributes(index at) const {
    for (;;) {
        if (is(at, "[") && is(at + 1, "["))
            at = skip(at);
        else if (is_any(at, {"__attribute__", "alignas"}) && is(at + 1, "("))
            at = skip(at + 1);
        else
            return at;
    }
}

// A `<` is taken for a bracket only in a list with commas, since `a < b || c > d` is common.
std::vector<range> parser::split(range tokens, std::initializer_list<string_view> at_these) const {
    const bool has_angles = *at_these.begin() == ",";
    std::vector<range> parts{{tokens.begin, tokens.end}};
    for (index at = tokens.begin; at < tokens.end; at = has_angles ? skip_angled(at) : skip(at)) {
        if (is_any(at, at_these)) {
            parts.back().end = at;
            parts.push_back({at + 1, tokens.end});
        }
    }
    return parts;
}

// Conversions share one name, since a definition may spell the type in another way.
index parser::read_operator(index at, qualified_name& name) const {
    name.parts.push_back({"operator", {}});
    name.function = "operator";
    const bool converts =
        (tokens_[at].is_identifier && !is_any(at, {"new", "delete", "co_await"})) || is(at, "::");
    if (is(at, "(") && is(at + 1, ")")) {
        name.function += "()";
        return at + 2;
    }
    // An operator is at most three tokens here, but a type can be any number.
    const index first = at;
    for (; at < tokens_.size() && !is_any(at, {"(", ")", ";", "{", "}"}); at = skip_angled(at)) {
        if (at != first && (is_any(at, {",", "||", "operator"}) || (!converts && is(at, "<"))))
            break;
        if (!converts)
            name.function += is(at, "[") ? "[]" : tokens_[at].text;
    }
    if (converts)
        name.function += " type";
    return is(at, "<") ? skip_angled(at) : at;
}

qualified_name parser::read_name(index at) const {
    qualified_name name;
    name.tokens = {at, at};
    name.is_absolute = is(at, "::");
    for (at += name.is_absolute ? 1 : 0;; ++at) {
        at += is(at, "template") && !name.empty() ? 1 : 0;
        if (is(at, "operator")) {
            name.tokens.end = read_operator(at + 1, name);
            return name;
        }
        const bool has_tilde = is(at, "~");
        at += has_tilde ? 1 : 0;
        if (!is_name(at))
            return name;
        name.is_destructor = has_tilde;
        name.function = has_tilde ? "~" : tokens_[at].text;
        qualified_name::part& added =
            name.parts.emplace_back(qualified_name::part{tokens_[at++].text, {}});
        if (is(at, "<") && tokens_[at].partner) {
            added.arguments = inside(at);
            at = skip_angled(at);
        }
        name.tokens.end = at;
        if (!is(at, "::") || has_tilde)
            return name;
    }
}

// A definition may call its template parameters otherwise than the class does.
std::string parser::specialization_key(range arguments) const {
    constexpr index longest = 200;
    std::string key;
    for (index at = arguments.begin; at < std::min(arguments.end, arguments.begin + longest);
         ++at) {
        const auto parameter = template_parameters_.find(tokens_[at].text);
        key += parameter != template_parameters_.end() ? std::to_string(parameter->second) + "$"
                                                       : std::string(tokens_[at].text);
        key += ' ';
    }
    return key;
}

// Looks up the first `parts` of a name. Null if the user's code does not declare it.
scope* parser::resolve(const qualified_name& name, std::size_t parts, scope& from) {
    scope* found = name.is_absolute ? &symbols_.global() : nullptr;
    for (std::size_t next = 0; next < parts; ++next) {
        const qualified_name::part& part = name.parts[next];
        if (!found && template_parameters_.contains(part.name))
            return &symbols_.unknown();
        found = found ? symbol_table::find_in(*found, part.name)
                      : symbol_table::find_from(from, part.name);
        if (!found || found == &symbols_.unknown())
            return found;
        if (!part.arguments.empty() && !found->specializations.empty()) {
            const auto special = found->specializations.find(specialization_key(part.arguments));
            found = special != found->specializations.end() ? special->second : found;
        }
    }
    return found;
}

void parser::error(index at, std::string text) {
    constexpr std::size_t most_errors = 20;
    if (errors_.size() < most_errors)
        errors_.push_back(tokens_.error_at(at, std::move(text)));
}

bool parser::expect(index at, string_view text, index after) {
    if (!is(at, text))
        error(after, "expected '" + std::string(text) + "' after " + quoted(after));
    return is(at, text);
}

// A class's keyword can also stand in a type, where the parser does not look.
void parser::reject_leftovers() {
    const bool had_errors = !errors_.empty();
    for (index at = 0; at < tokens_.size(); ++at) {
        if (is(at, keyword::none) || edits_.is_replaced(at))
            continue;
        if (tokens_[at].word < keyword::real_time_task && (is_name(at + 1) || is(at + 1, "::")))
            edits_.replace(at, "class");
        else if (tokens_[at].word >= keyword::mutex && starts_class(at))
            edits_.replace(at, "");
        else if (!had_errors)
            error(at, misplaced(tokens_[at]));
    }
}

// μC++ gives each task a member `prng`. Older programs have their own, which that must not hide.
void parser::declare_task_generators() {
    bool is_used = false;
    // Variables declared as `uBaseTask &t`, `uBaseTask *t` or `auto &t = uThisTask()`.
    std::unordered_set<string_view> task_variables;
    for (index at = 0; at < tokens_.size(); ++at) {
        if (at >= 2 && is_name(at) && (is(at - 1, "&") || is(at - 1, "*"))) {
            if (is(at - 2, "uBaseTask") || (is(at + 1, "=") && is(at + 2, "uThisTask")))
                task_variables.insert(tokens_[at].text);
            else if (is_name(at - 2))
                task_variables.erase(tokens_[at].text);
        }
        if (!is(at, "prng"))
            continue;
        is_used = true;
        const bool follows_variable = at >= 2 && (is(at - 1, ".") || is(at - 1, "->")) &&
                                      task_variables.contains(tokens_[at - 2].text);
        const bool is_of_a_task = follows_variable ||
                                  (at >= 4 && is(at - 4, "uThisTask") && is(at - 1, ".")) ||
                                  (at >= 2 && is(at - 2, "uBaseTask") && is(at - 1, "::"));
        if (is_of_a_task)
            edits_.replace(at, "uPrng_");
    }
    const auto declares_it = [](const scope& each) { return each.declares_prng; };
    for (const auto& [task, close] : tasks_) {
        bool is_declared = !is_used;
        for (const scope* each = task; each && !is_declared; each = each->parent)
            is_declared = symbol_table::search(*each, declares_it) != nullptr;
        if (is_declared)
            continue;
        edits_.before(
            close,
            code().unwarned("public: std::size_t prng() const { return this->uPrng_(); } "
                            "std::size_t prng(std::size_t u) const { return this->uPrng_(u); } "
                            "std::size_t prng(std::size_t l, std::size_t u) const { return "
                            "this->uPrng_(l, u); } "));
    }
}

translation parser::run() {
    declarations({0, tokens_.size()}, symbols_.global(), nullptr);
    declare_task_generators();
    reject_leftovers();
    if (!errors_.empty())
        return {{}, std::move(errors_)};
    return {edits_.write(), {}};
}

}  // namespace baton::compiler
