// A request in an engine's hands, and the task that waits for it.
//
// Invariant ONE-COMPLETION: an engine completes each operation that it starts exactly once, also
// when it is cancelled, and the task stays in wait() until then. So the kernel never has a buffer
// whose frame is gone, and a result that beats the cancellation is not lost.
#pragma once

#include <baton/detail/list.h>
#include <baton/io/limit.h>

#include "base/spin_lock.h"
#include "io/request.h"
#include "sched/parker.h"

namespace baton::detail {

class engine;
class operation;
struct strand;

// An operation's place among those that an engine is asked to cancel.
struct cancellation : list_link<cancellation> {
    operation* target = nullptr;
    bool is_listed = false;
};

// The list link is for the engine.
class operation : public list_link<operation> {
public:
    operation(const request& asked, strand& waiting, const io::limit& until) noexcept
        : call(asked),
          who_(waiting),
          deadline_(until.deadline()),
          may_be_cancelled_(deadline_ != never || until.stop_token().stop_possible()) {
        cancel_node_.target = this;
    }

    // Starts it and waits for it. -ECANCELED stands for a timeout too.
    outcome run(section& inside, engine& chosen) noexcept;

    // From any thread, inside a section. Returns the task if the caller must wake it.
    [[nodiscard]] strand* request_stop() noexcept;

    // From the engine. Returns the task if the engine must make it ready.
    [[nodiscard]] strand* complete(engine& own, outcome result) noexcept;

    const request& call;

private:
    outcome run_cancellable(section& inside, engine& chosen) noexcept;

    strand& who_;
    const deadline deadline_;
    const bool may_be_cancelled_;
    parker wait_;
    outcome result_ = 0;

    // Only an operation that may be cancelled uses these. The lock also covers the two above.
    spin_lock lock_;
    bool is_done_ = false;
    bool is_stopped_ = false;
    cancellation cancel_node_;
};

}  // namespace baton::detail
