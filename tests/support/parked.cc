#include "support/parked.h"

#include "base/hooks.h"
#include "support/runtime_test.h"

namespace support {
namespace {

struct counting_observer final : baton::detail::observer {
    void wait_began(const baton::detail::strand&, wait_kind began, const void*) noexcept override {
        if (began == kind)
            ++waits;
    }

    void task_preempted(const baton::detail::strand&) noexcept override { ++preemptions; }

    std::atomic<int> preemptions;
    std::atomic<wait_kind> kind;
    std::atomic<int> waits;
} counter;

}  // namespace

parked_watch::parked_watch(wait_kind kind) {
    counter.kind = kind;
    counter.waits = 0;
    counter.preemptions = 0;
    baton::detail::attach_observer(&counter);
}

parked_watch::~parked_watch() {
    baton::detail::attach_observer(nullptr);
}

int preemption_watch::count() const {
    return counter.preemptions;
}

int parked_watch::count() const {
    return counter.waits;
}

void parked_watch::wait_for(int waits) const {
    yield_until([&] { return count() >= waits; });
}

}  // namespace support
