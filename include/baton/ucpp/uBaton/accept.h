// What baton++ makes of _Accept and _Timeout.
#pragma once

#include <cstddef>

#include "monitor.h"
#include "time.h"

namespace uBaton {

// The outcome of an accept or a select, besides a clause's own number, which starts at 1.
constexpr int no_clause = 0;
constexpr int timeout_clause = -1;
constexpr int else_clause = -2;

// The two clauses that may end an accept or a select, if their guards are true.
class last_clauses {
public:
    void timeout(uDuration span) { set_limit(span); }
    void timeout(uTime time) { set_limit(time); }
    void otherwise() { has_else = true; }

    time_limit limit;
    bool has_timeout = false;
    bool has_else = false;

private:
    void set_limit(time_limit given) {
        limit = given;
        has_timeout = true;
    }
};

struct accepted_member {
    int clause;
    // As mutex_member has it: "Class::member", or "~". "::member" is that of any class.
    const char* name;
};

U_BATON_API int accept(const uMutexObject_& object, const accepted_member* members,
                       std::size_t count, const last_clauses& last);

// Collects the members whose guards are true, in the order in which they are written.
template <std::size_t Most>
class acceptor : public last_clauses {
public:
    void add(int clause, const char* name) { members_[count_++] = {clause, name}; }

    template <class Object>
    int wait(Object* object) const {
        return accept(*(const uMutexObject_*)object, members_, count_, *this);
    }

private:
    accepted_member members_[Most];
    std::size_t count_ = 0;
};

}  // namespace uBaton
