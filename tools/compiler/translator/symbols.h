// The user's namespaces and classes: as much as it takes to tell which class a definition belongs
// to, and which of its members are mutex.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace baton::compiler {

enum class class_kind { plain, coroutine, task, exception, actor, coractor };

struct overload {
    std::size_t parameters = 0;
    std::string qualifiers;
    // The parameters' tokens, without default arguments.
    std::vector<std::string_view> words;
    bool is_mutex = false;
    bool is_static = false;
};

// The member functions of one name in one class.
struct member {
    // The declaration that a definition most resembles.
    const overload& closest_to(const overload& defined) const;

    std::vector<overload> overloads;
    bool has_mutex = false;
    bool overloads_differ = false;
    bool is_virtual = false;
    // What the runtime knows a call by. An overrider shares the name of what it overrides.
    std::string call_name;
    // Those of a base's members that a using-declaration brings in.
    std::vector<std::string> borrowed_names;
};

// A namespace, a class or a function's body.
struct scope {
    bool has_thread_or_stack() const {
        return kind == class_kind::task || kind == class_kind::coroutine ||
               kind == class_kind::coractor;
    }

    // Something happens when its most-derived constructor ends.
    bool has_levels() const {
        return is_mutex || kind == class_kind::actor || kind == class_kind::coractor;
    }

    bool is_special() const { return is_mutex || kind != class_kind::plain; }

    // As "task" or "monitor".
    const char* kind_name() const;

    std::string name;
    scope* parent = nullptr;
    std::unordered_map<std::string_view, scope*> names;
    // Its bases, or the namespaces that it uses.
    std::vector<scope*> sees;
    bool declares_prng = false;

    bool is_class = false;
    bool is_defined = false;
    bool is_local = false;
    class_kind kind = class_kind::plain;
    bool is_mutex = false;
    bool has_unknown_base = false;
    // The base that baton++ gave it, if it could name that outright.
    std::string_view implicit_base;
    bool may_have_nothrow_base = false;
    std::map<std::string, member, std::less<>> members;
    // By their template arguments.
    std::map<std::string, scope*> specializations;
};

class symbol_table {
public:
    scope& global() { return scopes_.front(); }

    // What a name stands for if it is a type, but not one that is known here.
    scope& unknown() { return scopes_[1]; }

    scope& add(std::string_view name, scope* parent);

    // Both return null if there is no such name. The second also looks in enclosing scopes.
    static scope* find_in(const scope& searched, std::string_view name);
    static scope* find_from(const scope& innermost, std::string_view name);

    // The nearest of a class and its bases for which `holds` is true, or null. A search gives up
    // after some hundred scopes, which keeps translation linear and ends a cycle.
    template <class Predicate>
    static const scope* search(const scope& first, Predicate holds) {
        constexpr std::size_t most_visited = 256;
        std::vector<const scope*> queue{&first};
        for (std::size_t next = 0; next < queue.size(); ++next) {
            if (holds(*queue[next]))
                return queue[next];
            for (const scope* seen : queue[next]->sees) {
                if (queue.size() == most_visited)
                    break;
                queue.push_back(seen);
            }
        }
        return nullptr;
    }

    static const member* find_member(const scope& searched, std::string_view name);

    // For a name that lookup has missed: the only μC++ class that is called so, or null.
    void note_special(scope& added);
    scope* only_special(std::string_view name) const;

private:
    std::deque<scope> scopes_{2};
    std::map<std::string, scope*, std::less<>> special_;
};

}  // namespace baton::compiler
