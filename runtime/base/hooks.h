// The one place where tools watch the runtime. A hook is dormant until the first observer comes.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/wait_queue.h>

namespace baton::detail {

struct strand;

// The calls come from inside the runtime, on any thread. They must not block, allocate or use
// Baton.
class observer {
public:
    virtual void task_spawned(const strand& /*task*/) noexcept {}
    // It is about to run, for the first time or again.
    virtual void task_running(const strand& /*task*/) noexcept {}
    // It has lost its worker, but keeps its thread.
    virtual void task_preempted(const strand& /*task*/) noexcept {}
    virtual void task_finished(const strand& /*task*/) noexcept {}

    virtual void spin_began(const strand& /*waiter*/, const void* /*object*/) noexcept {}

    // A task or a plain thread is about to park on `object`, or has returned from that.
    virtual void wait_began(const strand& /*waiter*/, wait_kind, const void* /*object*/) noexcept {}
    virtual void wait_ended(const strand& /*waiter*/) noexcept {}
    // Its wait is over, though it may not run yet.
    virtual void woken(const strand& /*waiter*/) noexcept {}
    // A plain thread has woken, and is about to leave its wait.
    virtual void thread_running(const strand& /*waiter*/) noexcept {}

protected:
    ~observer() = default;
};

inline atomic<observer*> attached_observer;

// Null detaches. An observer must outlive every runtime and wait that may have seen it.
BATON_API void attach_observer(observer* watcher) noexcept;

template <auto Hook, class... Arguments>
[[gnu::always_inline]] inline void observe(const Arguments&... arguments) noexcept {
    if (!BATON_IF_TOOL(tool::observer, attached_observer.load(relaxed)))
        return;
    if (observer* watching = attached_observer.load(acquire))
        (watching->*Hook)(arguments...);
}

}  // namespace baton::detail
