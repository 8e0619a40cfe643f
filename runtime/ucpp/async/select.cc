// A select statement's condition is a tree, kept in postfix order. Inside a clause's own condition,
// a term holds while its futures are available. From the clause up, it holds once the clause has
// run.
//
// The selector is in the futures' queues only while it is parked, so a clause may do anything to
// them.
#include <baton/ucpp/uBaton/select.h>

#include <vector>

#include "ucpp/access.h"
#include "ucpp/async/future.h"

namespace baton::detail::ucpp {
namespace {

class select_tree {
public:
    enum class kind { future, closed, either, both };

    static select_tree& of(const uBaton::storage<24>& room) noexcept {
        return built_in<select_tree>(room);
    }

    void push(kind type,
              const uBaton::future_ref& future = uBaton::future_ref::borrowing(nullptr)) {
        const bool is_leaf = type == kind::future || type == kind::closed;
        const std::size_t own = terms_.size();
        terms_.push_back({type, future, is_leaf ? own : terms_[left(own)].first});
    }

    // A closed operand drops out, and leaves the other in the operator's place.
    void join(kind type) {
        const std::size_t right = top();
        const std::size_t other = left(terms_.size());
        if (terms_[right].type == kind::closed || terms_[other].type == kind::closed)
            erase(terms_[right].type == kind::closed ? right : other);
        else
            push(type);
    }

    void mark(int clause) noexcept { terms_.back().clause = clause; }
    bool is_closed() const noexcept { return terms_.back().type == kind::closed; }
    bool is_done() const noexcept { return !is_closed() && is_done(top()); }

    // Takes the first clause that is ready. Failing that, lists the futures that could make one so.
    int take_ready(std::vector<uBaton::future_core*>& awaited) {
        return is_closed() ? uBaton::no_clause : take_ready(top(), awaited);
    }

private:
    struct term {
        kind type;
        uBaton::future_ref future;
        // Where its subtree starts.
        std::size_t first;
        int clause = uBaton::no_clause;
        bool has_run = false;
    };

    std::size_t top() const noexcept { return terms_.size() - 1; }
    // The right operand is just before its operator.
    std::size_t left(std::size_t at) const noexcept { return terms_[at - 1].first - 1; }

    void erase(std::size_t leaf) {
        terms_.erase(terms_.begin() + static_cast<std::ptrdiff_t>(leaf));
        for (std::size_t later = leaf; later < terms_.size(); ++later)
            --terms_[later].first;
    }

    template <class Test>
    bool combine(std::size_t at, Test holds) const {
        return terms_[at].type == kind::both ? holds(left(at)) && holds(at - 1)
                                             : holds(left(at)) || holds(at - 1);
    }

    bool is_done(std::size_t at) const noexcept {
        if (terms_[at].clause != uBaton::no_clause)
            return terms_[at].has_run;
        return combine(at, [this](std::size_t operand) { return is_done(operand); });
    }

    bool is_available(std::size_t at, std::vector<uBaton::future_core*>& awaited) const {
        if (terms_[at].type != kind::future)
            return combine(at, [&](std::size_t operand) { return is_available(operand, awaited); });
        uBaton::future_core* future = terms_[at].future.get();
        if (future->available())
            return true;
        awaited.push_back(future);
        return false;
    }

    int take_ready(std::size_t at, std::vector<uBaton::future_core*>& awaited) {
        if (is_done(at))
            return uBaton::no_clause;
        if (term& own = terms_[at]; own.clause != uBaton::no_clause) {
            own.has_run = is_available(at, awaited);
            return own.has_run ? own.clause : uBaton::no_clause;
        }
        const int found = take_ready(left(at), awaited);
        return found != uBaton::no_clause ? found : take_ready(at - 1, awaited);
    }

    std::vector<term> terms_;
};

}  // namespace
}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using ucpp::select_tree;

uBaton::selection::selection() {
    ucpp::build_in<select_tree>(terms_);
}

uBaton::selection::~selection() {
    std::destroy_at(&select_tree::of(terms_));
}

void uBaton::selection::push(const future_ref& operand) {
    select_tree::of(terms_).push(select_tree::kind::future, operand);
}

void uBaton::selection::closed() {
    select_tree::of(terms_).push(select_tree::kind::closed);
}

void uBaton::selection::either() {
    select_tree::of(terms_).join(select_tree::kind::either);
}

void uBaton::selection::both() {
    select_tree::of(terms_).join(select_tree::kind::both);
}

void uBaton::selection::clause(int number) {
    select_tree::of(terms_).mark(number);
}

int uBaton::selection::next() {
    select_tree& tree = select_tree::of(terms_);
    if (tree.is_done())
        return no_clause;
    for (std::vector<future_core*> awaited;; awaited.clear()) {
        if (const int ready = tree.take_ready(awaited); ready != no_clause)
            return ready;
        if (has_else)
            return else_clause;
        if (tree.is_closed() && !has_timeout)
            return no_clause;
        if (!ucpp::watch_futures(awaited, ucpp::deadline_of(limit)))
            return timeout_clause;
    }
}
