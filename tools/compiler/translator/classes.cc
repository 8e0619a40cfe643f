// Class definitions. uBaton/classes.h explains what a μC++ class is given, and why.
#include <algorithm>

#include "parser.h"

namespace baton::compiler {

struct parser::class_head {
    std::optional<index> qualifier;
    index key = 0;
    class_kind kind = class_kind::plain;
    bool mutex_by_default = false;
    qualified_name name;
    std::optional<index> colon;
    // Its opening brace, if this is a definition.
    std::optional<index> body;
};

struct parser::base_list {
    struct base {
        const scope* known;
        index at;
        bool is_public;
    };

    std::vector<base> special;
    // Their types, each after a comma.
    std::string types;
};

namespace {

class_kind kind_of(keyword word) {
    switch (word) {
    case keyword::task:
    case keyword::real_time_task:
        return class_kind::task;
    case keyword::coroutine:
    case keyword::cormonitor:
        return class_kind::coroutine;
    case keyword::exception:
        return class_kind::exception;
    case keyword::actor:
        return class_kind::actor;
    case keyword::coractor:
        return class_kind::coractor;
    default:
        return class_kind::plain;
    }
}

std::string_view base_for(class_kind kind) {
    switch (kind) {
    case class_kind::task:
        return "uBaseTask";
    case class_kind::coroutine:
        return "uBaseCoroutine";
    case class_kind::exception:
        return "uBaseException";
    case class_kind::actor:
        return "uActor";
    case class_kind::coractor:
        return "uCorActor";
    default:
        return {};
    }
}

// A class may add mutual exclusion, a stack or a thread to its base, but cannot take one away.
bool may_derive(const scope& derived, const scope& base) {
    const bool is_monitor = base.kind == class_kind::plain;
    return (is_monitor || derived.kind == base.kind) && (derived.is_mutex || !base.is_mutex);
}

std::string describe(const scope& named) {
    return std::string(named.kind_name()) + " '" + named.name + "'";
}

}  // namespace

bool parser::starts_class(index at) const {
    at += is(at, keyword::mutex) || is(at, keyword::nomutex) ? 1 : 0;
    const keyword word = tokens_[at].word;
    return (word != keyword::none && word <= keyword::real_time_task) ||
           is_any(at, {"class", "struct", "union"});
}

parser::class_head parser::read_class_head(range tokens) {
    class_head head;
    head.key = tokens.begin;
    if (is(head.key, keyword::mutex) || is(head.key, keyword::nomutex))
        head.qualifier = head.key++;
    head.kind = kind_of(tokens_[head.key].word);
    const bool says_mutex = is(head.key, keyword::monitor) || is(head.key, keyword::cormonitor);
    head.mutex_by_default = head.qualifier ? is(*head.qualifier, keyword::mutex)
                                           : says_mutex || head.kind == class_kind::task;
    if (says_mutex && !head.mutex_by_default)
        error(head.key, quoted(head.key) + " is mutex, and cannot also be _Nomutex");
    if (is(head.key, keyword::real_time_task) || is(head.key + 1, "<")) {
        error(head.key,
              "real-time tasks and their schedulers are not supported; use a _Task, with "
              "_Timeout or sleep() for its period");
    }
    head.name = read_name(skip_attributes(head.key + 1));
    index at = head.name.tokens.end;
    at += is(at, "final") && is_any(at + 1, {":", "{"}) ? 1 : 0;
    if (is(at, ":")) {
        head.colon = at;
        while (at < tokens.end && !is_any(at, {"{", ";"}) && !starts_class(at))
            at = skip_angled(at);
    }
    if (at < tokens.end && is(at, "{"))
        head.body = at;
    return head;
}

scope& parser::class_scope(const class_head& head, scope& into) {
    const std::size_t parts = head.name.parts.size();
    scope* parent = parts > 1 ? resolve(head.name, parts - 1, into) : &into;
    if (!parent || parent == &symbols_.unknown())
        parent = &into;
    const auto [name, arguments] = parts != 0 ? head.name.parts.back() : qualified_name::part{};
    scope** place = &parent->names[name];
    if (*place && (*place)->is_class && !arguments.empty())
        place = &(*place)->specializations[specialization_key(arguments)];
    // Two blocks of a function may each have a class of that name.
    if (!*place || !(*place)->is_class || ((*place)->is_defined && head.body))
        *place = &symbols_.add(name, parent);
    scope& own = **place;
    own.is_class = true;
    own.is_local = into.is_local;
    // Older programs declare any kind ahead with `class`.
    if (own.kind != class_kind::plain && own.kind != head.kind &&
        (head.body || head.kind != class_kind::plain)) {
        error(head.key, describe(own) + " is declared again as another kind, " + quoted(head.key));
    }
    if (head.body || own.kind == class_kind::plain)
        own.kind = head.kind;
    return own;
}

parser::base_list parser::read_bases(const class_head& head, scope& own, scope& into) {
    base_list bases;
    if (!head.colon)
        return bases;
    for (range base : split({*head.colon + 1, *head.body}, {","})) {
        bool is_public = is(head.key, "struct");
        for (base.begin = skip_attributes(base.begin);
             is_any(base.begin, {"public", "protected", "private", "virtual"}); ++base.begin)
            is_public = is(base.begin, "virtual") ? is_public : is(base.begin, "public");
        bases.types += ", " + tokens_.spell(base);
        const qualified_name name = read_name(base.begin);
        const std::size_t parts = name.parts.size();
        scope* found =
            name.empty() ? nullptr : resolve(name, parts, own.parent ? *own.parent : into);
        if (found && found->is_class && found->is_defined && found != &own) {
            own.sees.push_back(found);
            own.has_unknown_base |= found->has_unknown_base;
            if (found->is_special())
                bases.special.push_back({found, base.begin, is_public});
        } else {
            // A template that the user's code does not declare is the standard library's.
            own.has_unknown_base |= found || name.empty() || name.parts.back().arguments.empty();
        }
    }
    return bases;
}

void parser::check_bases(const class_head& head, const scope& own, const base_list& bases) {
    if (own.is_special() && is(head.key, "union"))
        error(head.key, "a union cannot be a mutex type");
    const bool may_be_mutex = own.kind != class_kind::exception && own.kind != class_kind::actor &&
                              own.kind != class_kind::coractor;
    if (own.is_mutex && !may_be_mutex)
        error(head.key, describe(own) + " cannot be mutex, or have a mutex member");
    for (const base_list::base& base : bases.special) {
        if (&base != &bases.special.front()) {
            error(base.at, describe(own) + " cannot derive from both " +
                               describe(*bases.special.front().known) + " and " +
                               describe(*base.known));
        } else if (!may_derive(own, *base.known)) {
            error(base.at, describe(own) + " cannot derive from " + describe(*base.known));
        } else if (own.kind == class_kind::exception && !base.is_public) {
            error(base.at, describe(own) + " must derive publicly from " + describe(*base.known));
        }
    }
}

void parser::add_bases(const class_head& head, scope& own, const base_list& bases) {
    const std::string_view base = base_for(own.kind);
    const bool inherits_it = std::ranges::any_of(
        bases.special, [&](const auto& each) { return each.known->kind == own.kind; });
    std::string first;
    if (!base.empty() && !inherits_it && own.has_unknown_base) {
        first = "public uBaton::unless_inherited<" + std::string(base) + bases.types + ">";
    } else if (!base.empty() && !inherits_it) {
        first = "public " + std::string(own.implicit_base = base);
    }
    std::string last;
    if (own.has_levels()) {
        const std::string root = own.is_mutex ? "uMutexObject_" : "uActorRoot_";
        last = "public virtual uBaton::uLevel_<uBaton::" + root + bases.types + "> ";
    }
    if (!head.colon) {
        edits_.before(*head.body, ": " + first +
                                      (first.empty()  ? ""
                                       : last.empty() ? " "
                                                      : ", ") +
                                      last);
    } else {
        if (!first.empty())
            edits_.after(*head.colon, " " + first + ",");
        if (!last.empty())
            edits_.after(*head.body - 1, ", " + last);
    }

    std::string members;
    if (own.may_have_nothrow_base) {
        members += "static constexpr bool uNothrow_ = uBaton::any_of<uBaton::forbids_throwing" +
                   bases.types + ">::value; ";
    }
    // In a template, a base that depends on a parameter is not searched for plain names.
    if (own.has_thread_or_stack() && !inherits_it && own.has_unknown_base && templates_ != 0) {
        const auto borrow = [&](std::initializer_list<const char*> names) {
            for (const char* name : names)
                members += "using " + std::string(base) + "::" + name + "; ";
        };
        members += "public: ";
        borrow({"getName", "setName", "getState", "starter", "resumer", "verify"});
        if (own.kind == class_kind::task)
            borrow({"yield", "sleep", "migrate", "getCluster"});
        members += "protected: ";
        borrow({"resume", "suspend"});
        members += "private: ";
    }
    if (!members.empty())
        edits_.after(*head.body, code().unwarned(members));
}

// An `override` here would make clang++ warn of each of the user's members that lacks one.
void parser::add_members(const class_head& head, const class_body& body) {
    const scope& own = body.own;
    std::string members;
    if (!body.has_destructor && (own.is_mutex || own.has_thread_or_stack())) {
        members += "public: ~" + own.name + "()" + destructor_specification(own) +
                   " { uBaton::destructor_body uBody_(this); } ";
    }
    if (own.kind == class_kind::exception) {
        members +=
            "public: uBaton::exception_type uType_() const { return "
            "uBaton::type_of(this); } ";
    } else {
        members += "private: ";
    }
    if (own.has_thread_or_stack())
        members += "const char* uTypeName_() const { return \"" + own.name + "\"; } ";
    // For mark_delegation(). A local class cannot have a template, and never needs this one.
    if (own.has_levels() && body.constructors > 1 && !own.is_local) {
        members += "template <class... uTypes_> " + own.name +
                   "(uBaton::delegating<>, uTypes_&&... uArguments_) : " + own.name +
                   "(static_cast<uTypes_&&>(uArguments_)...) {} ";
    }
    if (own.has_levels())
        members += "uBaton::last_member uEnd_{this}; ";
    const index close = tokens_[*head.body].partner;
    edits_.before(close, code().unwarned(members));
    if (own.kind == class_kind::task)
        tasks_.emplace_back(&own, close);
}

index parser::class_specifier(range tokens, scope& into, class_body* enclosing, specifiers& given) {
    const class_head head = read_class_head(tokens);
    const bool is_alone = is(head.name.tokens.end, ";");
    // In `_Mutex struct T *get()`, the qualifier is the member's.
    if (head.qualifier && (head.body || is_alone || !enclosing))
        edits_.replace(*head.qualifier, "");
    else if (head.qualifier)
        given.qualifier = head.qualifier;
    if (!is(head.key, keyword::none) && (head.body || !head.name.empty()))
        edits_.replace(head.key, "class");
    if (!head.body) {
        if (is_alone && !given.is_friend && head.name.parts.size() == 1 &&
            head.name.parts.front().arguments.empty())
            class_scope(head, into);
        given.type = resolve(head.name, head.name.parts.size(), into);
        return head.name.tokens.end;
    }

    scope& own = class_scope(head, into);
    given.type = &own;
    const base_list bases = read_bases(head, own, into);
    own.is_defined = true;
    own.is_mutex = head.mutex_by_default || own.kind == class_kind::task;
    own.may_have_nothrow_base = own.has_thread_or_stack() && head.colon;
    if (!head.name.empty())
        own.names[head.name.parts.back().name] = &own;
    std::vector<function_head> functions;
    class_body body{.own = own,
                    .is_public = is_any(head.key, {"struct", "union"}),
                    .mutex_by_default = head.mutex_by_default,
                    .functions = enclosing ? enclosing->functions : functions};
    declarations(inside(*head.body), own, &body);

    check_bases(head, own, bases);
    if (own.is_special() && head.name.empty()) {
        error(head.key, "this " + std::string(own.kind_name()) +
                            " needs a name, for its constructor and destructor");
    } else if (own.is_special()) {
        symbols_.note_special(own);
        add_bases(head, own, bases);
        add_members(head, body);
    }
    for (const function_head& each : functions)
        define_function(each, into);
    return skip(*head.body);
}

}  // namespace baton::compiler
