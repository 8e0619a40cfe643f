#include "debug/inspector.h"

#include <unistd.h>

#include <csignal>
#include <exception>
#include <mutex>
#include <thread>

#include "base/asymmetric_fence.h"
#include "base/census.h"
#include "base/clock.h"
#include "base/housekeeping.h"
#include "base/process.h"
#include "base/service_thread.h"
#include "base/spin_lock.h"
#include "debug/crash.h"
#include "debug/deadlock.h"
#include "debug/layout.h"
#include "debug/task_report.h"
#include "explore/hooks.h"
#include "sanitizers/tools.h"

namespace baton::detail {
namespace {

constexpr int dump_signal = SIGQUIT;

// Has no destructor, since threads outlive main.
struct inspector_state {
    std::mutex leases_lock;
    unsigned leases = 0;
    std::thread* thread = nullptr;
    struct sigaction before_dumps {};
    // Zero while there is no thread. A forked child has another.
    atomic<pid_t> process;
    atomic<bool> wants_dump;

    // The poster of a job takes it, and the inspector releases it. Also held to stop the thread.
    spin_lock job_lock;
    atomic<const inspector_job*> job_type;
    alignas(std::max_align_t) std::byte job[inspector_job::most_size]{};
    futex_word jobs_done;
};

constinit inspector_state inspector;
constinit thread_local bool is_inspector = false;

template <class Action>
void attempt_report(Action action) noexcept {
    try {
        action();
    } catch (const std::exception& failure) {
        warn("cannot finish a report: %s", failure.what());
    }
}

void serve_requests() {
    // Acquire: pairs with the release in post_and_wait().
    if (const inspector_job* type = inspector.job_type.exchange(nullptr, acquire)) {
        attempt_report([type] { type->run_and_destroy(inspector.job); });
        inspector.jobs_done.fetch_add(1, release);
        futex_wake(inspector.jobs_done);
        inspector.job_lock.unlock();
    }
    if (inspector.wants_dump.exchange(false, relaxed))
        attempt_report([] { write_report("task dump" + describe_tasks(take_snapshot(false))); });
}

bool post_and_wait(const inspector_job& type, void* job, deadline limit) noexcept {
    const std::uint32_t before = inspector.jobs_done.load(relaxed);
    type.move(job, inspector.job);
    inspector.job_type.store(&type, release);
    thread_census::all_asleep.ring();
    // Acquire: pairs with the release in serve_requests().
    while (inspector.jobs_done.load(acquire) == before) {
        if (!futex_wait(inspector.jobs_done, before, limit))
            return false;
    }
    return true;
}

// Nothing tells of the end of a thread that never used Baton. So while one may be all that keeps
// the program from deadlock it looks again, each time after twice as long.
void inspect() {
    const thread_census::helper counted;
    const housekeeping own_storage;
    const sanitizers::on_behalf_of_nobody unseen;
    is_inspector = true;
    constexpr milliseconds first_delay{10};
    nanoseconds delay = first_delay;
    for (deadline again = never; inspector.process.load(relaxed) != 0;) {
        bool is_in_doubt = false;
        serve_requests();
        attempt_report([&] { is_in_doubt = check_for_deadlock(); });
        again = is_in_doubt ? now() + delay : never;
        delay = thread_census::all_asleep.wait_uncounted(again) ? first_delay : 2 * delay;
    }
}

void ask_for_dump(int signal) {
    if (inspector.process.load(relaxed) != own_process()) {
        sigaction(signal, &inspector.before_dumps, nullptr);
        raise(signal);
        return;
    }
    inspector.wants_dump.store(true, relaxed);
    thread_census::all_asleep.ring();
}

// A shell starts a background job with the signal ignored, so that does not count as a choice.
void take_dump_signal() noexcept {
    sigaction(dump_signal, nullptr, &inspector.before_dumps);
    if (inspector.before_dumps.sa_handler != SIG_DFL &&
        inspector.before_dumps.sa_handler != SIG_IGN)
        return;
    struct sigaction action {};
    action.sa_handler = ask_for_dump;
    action.sa_flags = SA_ONSTACK | SA_RESTART;
    sigaction(dump_signal, &action, nullptr);
}

void give_dump_signal_back() noexcept {
    struct sigaction present {};
    if (sigaction(dump_signal, nullptr, &present) == 0 && present.sa_handler == ask_for_dump)
        sigaction(dump_signal, &inspector.before_dumps, nullptr);
}

}  // namespace

inspector_lease::inspector_lease() {
    // Without a use, a static link would leave the table out.
    [[maybe_unused]] const layout_entry* volatile for_debuggers = baton_debug_layout;
    const housekeeping own_storage;
    // This starts a runtime's first thread.
    set_up_fences();
    read_deadlock_setting();
    watch_for_crashes();
    const std::lock_guard hold(inspector.leases_lock);
    if (inspector.leases == 0) {
        const std::lock_guard no_jobs(inspector.job_lock);
        inspector.process.store(own_process(), relaxed);
        try {
            inspector.thread = new std::thread(start_service_thread("baton-inspector", inspect));
        } catch (...) {
            inspector.process.store(0, relaxed);
            throw;
        }
        take_dump_signal();
    }
    ++inspector.leases;
}

inspector_lease::~inspector_lease() {
    const std::lock_guard hold(inspector.leases_lock);
    if (--inspector.leases != 0)
        return;
    give_dump_signal_back();
    const std::lock_guard no_jobs(inspector.job_lock);
    inspector.process.store(0, relaxed);
    thread_census::all_asleep.ring();
    inspector.thread->join();
    delete inspector.thread;
}

bool run_on_inspector(const inspector_job& type, void* job, deadline limit) noexcept {
    const explore::keeping_the_turn kept;
    const auto exists = [] {
        return inspector.process.load(relaxed) == own_process() && !is_inspector;
    };
    if (exists()) {
        for (backoff wait; !inspector.job_lock.try_lock(); wait.pause()) {
            if (is_past(limit))
                return false;
        }
        if (exists())
            return post_and_wait(type, job, limit);
        inspector.job_lock.unlock();
    }
    const housekeeping own_storage;
    alignas(std::max_align_t) std::byte moved[inspector_job::most_size];
    type.move(job, moved);
    attempt_report([&] { type.run_and_destroy(moved); });
    return true;
}

}  // namespace baton::detail
