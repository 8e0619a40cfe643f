#include <baton/ucpp/uBarrier.h>

#include "ucpp/condition.h"
#include "ucpp/program.h"
#include "ucpp/raise.h"

namespace ucpp = baton::detail::ucpp;

namespace {

// total() and waiters() read without the monitor.
void publish(unsigned& place, unsigned value) {
    __atomic_store_n(&place, value, __ATOMIC_RELAXED);
}

// Counts a task for as long as it is in block(), however it leaves.
class counted {
public:
    explicit counted(unsigned& count) : count_(count) { publish(count_, count_ + 1); }
    counted(const counted&) = delete;
    counted& operator=(const counted&) = delete;

    ~counted() {
        if (!ucpp::running_task().lost)
            publish(count_, count_ - 1);
    }

private:
    unsigned& count_;
};

}  // namespace

uBarrier::uBarrier(unsigned total) : uTotal_(total) {}

uBarrier::~uBarrier() noexcept(false) {
    const uBaton::destructor_body body(this);
}

void uBarrier::main() {
    for (;;)
        suspend();
}

void uBarrier::block() {
    const uBaton::mutex_member entry(this, "uBarrier::block");
    const counted waiting(uWaiters_);
    if (++uArrivals_ < uTotal_)
        return uGroup_.wait();
    uArrivals_ = 0;
    last();
    while (uGroup_.signal()) {
    }
}

void uBarrier::flush() {
    const uBaton::mutex_member entry(this, "uBarrier::flush");
    uArrivals_ = 0;
    ucpp::condition& group = ucpp::condition::of(uGroup_);
    while (ucpp::entrant* node = group.take_first("called flush() on")) {
        node->failure = ucpp::nonlocal_failure<BlockFailure>(
            baton::detail::message("%s flushed the barrier", ucpp::describe_caller().c_str()));
        group.owner->push(*node);
    }
}

void uBarrier::reset(unsigned total) {
    const uBaton::mutex_member entry(this, "uBarrier::reset");
    if (!uGroup_.empty()) {
        ucpp::fail_about(this,
                         baton::detail::message("%s reset a uBarrier at which tasks are waiting",
                                                ucpp::describe_caller().c_str()));
    }
    publish(uTotal_, total);
}
