// What baton++ makes of _Select.
#pragma once

#include "accept.h"
#include "future_core.h"

namespace uBaton {

// It is given the statement's condition in postfix order, as operands on a stack.
class U_BATON_API selection : public last_clauses, pinned_ {
public:
    selection();
    ~selection();

    template <class Future>
    void future(const Future& operand) {
        push(operand.uShare_());
    }

    // Pushes an operand whose guard is false.
    void closed();
    void either();
    void both();
    // The top operand is the condition of that clause.
    void clause(int number);

    // Waits for the next clause to run. It is no_clause once the whole condition has held.
    int next();

private:
    void push(const future_ref& operand);

    storage<24> terms_;
};

}  // namespace uBaton
