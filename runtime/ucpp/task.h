// A μC++ task: a native task, its own execution state, and a monitor that it starts inside.
#pragma once

#include <baton/detail/identity.h>
#include <baton/detail/list.h>
#include <baton/detail/sync_atomic.h>

#include <exception>
#include <memory>

#include "base/errors.h"
#include "debug/backtrace.h"
#include "sched/carrier.h"
#include "sched/strand.h"
#include "ucpp/coroutine.h"

namespace baton::detail::ucpp {

class monitor;
struct entrant;

struct task final : guest, list_link<task> {
    task(uBaseTask& owner, uCluster& first_cluster) noexcept;

    static task& of(const uBaseTask& object) noexcept {
        return built_in<task>(access::room(object));
    }

    void explain_wait(wait_kind kind, wait_details& details) const noexcept override;
    bool explain_fault(const void* address) const noexcept override;
    const std::byte* stack_bottom() const noexcept override { return current->bottom; }

    // Gives it a strand, which will call `body`, and hands it its monitor. The caller must start
    // the strand. Throws std::system_error if there is no memory.
    strand& prepare(const frame_type& body, std::size_t stack_size);
    void start();

    // For the task itself, once it runs.
    strand& running_strand() const noexcept { return *runner.load(relaxed); }
    std::uintptr_t identity() const noexcept {
        return reinterpret_cast<std::uintptr_t>(&running_strand());
    }

    // As the standard function, without its calls to find the thread's variable.
    int uncaught_exceptions() const noexcept {
        return static_cast<int>(running_strand().host->exceptions->uncaught);
    }

    // On that strand, or on one that μC++ did not start.
    void take_over(strand& self) noexcept;

    uBaseTask& object;
    coroutine& own;
    monitor& own_monitor;
    coroutine* current = &own;
    // The monitor that it entered last, and is still in.
    monitor* inside = &own_monitor;
    // One that was destroyed while it waited there, and that it must not touch on its way out.
    const monitor* lost = nullptr;

    // For reports: its place in a monitor while it waits there, and in a debug build its origin.
    const entrant* waits_as = nullptr;
    std::unique_ptr<backtrace> made_at;

    atomic<strand*> runner;
    sync_atomic<bool> has_ended;
    // Not main, and no stand-in for a thread or a native task.
    bool is_users = false;
    bool is_on_cluster = false;
    uCluster* cluster;
    // For whoever destroys it.
    std::unique_ptr<uBaseException> bad_news;
    std::terminate_handler on_terminate = nullptr;
};

// Gives a plain thread or a native task what it needs to call μC++ code.
[[gnu::cold, gnu::noinline]] task& adopt_strand();

// Null if the caller has yet to be adopted. A hot path that leaves that case to a tail call has no
// registers to save.
[[gnu::always_inline]] inline task* known_task() noexcept {
    const auto* self = static_cast<const strand*>(arch::thread_slot());
    return self ? static_cast<task*>(self->layer) : nullptr;
}

[[gnu::always_inline]] inline task& running_task() {
    task* known = known_task();
    return known ? *known : adopt_strand();
}

inline coroutine& running_coroutine() {
    return *running_task().current;
}

// As `task "Clerk"`, or `task "Clerk" (in coroutine "Parser")`.
message describe_caller() noexcept;

}  // namespace baton::detail::ucpp
