// A μC++ program is a task from its first global's constructor to its last global's destructor.
//
// Before those constructors run, the process's first thread steps off its stack and sleeps for
// good. The task "program main" steps on to that stack, and returns from here in its place. For
// main itself it changes to a stack of uMainStackSize() bytes, which has a guard.
#include "ucpp/program.h"

#include <baton/preemption.h>
#include <baton/run.h>
#include <baton/this_task.h>
#include <cxxabi.h>
#include <malloc.h>

#include <algorithm>
#include <cstdarg>
#include <cstdio>

#include "base/process.h"
#include "base/settings.h"
#include "explore/hooks.h"
#include "sanitizers/roots.h"
#include "sanitizers/switch.h"
#include "sched/coroutine.h"
#include "sched/scheduler.h"
#include "sched/task.h"
#include "ucpp/cluster.h"
#include "ucpp/interposer.h"
#include "ucpp/library/heap.h"
#include "ucpp/library/io_failure.h"
#include "ucpp/raise.h"

// Only their presence counts. The first two come from the sources, and the others from the link.
extern "C" {
[[gnu::weak]] extern const char baton_native_unit;
[[gnu::weak]] extern const char baton_ucpp_unit;
[[gnu::weak]] extern const char baton_ucpp_multi;
[[gnu::weak]] extern const char baton_ucpp_checked;
}

const char uBaton::start_up = 0;

namespace baton::detail::ucpp {
namespace {

atomic<bool> has_started;
// The strand that has called exit(), or has returned from main.
atomic<strand*> leaver;
atomic<bool> has_called_exit;
uMain* main_task = nullptr;
void* process_context = nullptr;

[[noreturn]] void report_termination() {
    if (!abi::__cxa_current_exception_type())
        fail("%s called terminate, or rethrew with no exception", describe_caller().c_str());
    fail("%s cannot go on after %s", describe_caller().c_str(),
         describe_current_exception().c_str());
}

[[noreturn]] void terminate_task() {
    try {
        if (abi::__cxa_current_exception_type())
            throw;
    } catch (uBaseException& exception) {
        exception.defaultTerminate();
    } catch (...) {
        // Only an _Exception has a default action.
    }
    const auto* self = static_cast<const task*>(current_strand().layer);
    if (self && self->on_terminate)
        self->on_terminate();
    report_termination();
}

// The C library lets two threads exit at once, and the later status would win.
void claim_exit() {
    strand& self = current_strand();
    strand* first = nullptr;
    while (!leaver.compare_exchange(first, &self, relaxed) && first != &self) {
        sleep_until(never);
        first = nullptr;
    }
}

int run_main(main_function main, int count, char** arguments, char** environment) {
    int status = 0;
    auto call = [&] {
        try {
            status = main(count, arguments, environment);
        } catch (const cancellation&) {
            // The program ends as if main had. The destructors of globals are still to run.
            coroutine::of(*main_task).mail.forget_cancellation();
        }
    };
    coroutine& own = coroutine::of(*main_task);
    own.use_stack(take_coroutine_stack(own.size));
    call_on_stack(
        own, [](void* body) { (*static_cast<decltype(call)*>(body))(); }, &call);
    claim_exit();
    return status;
}

constexpr interposer for_ucpp{
    .run_main = run_main,
    .before_exit =
        [] {
            claim_exit();
            has_called_exit.store(true, relaxed);
            hold_preemption(false);
        },
    .sleep = [](nanoseconds span) { baton::this_task::sleep_for(span); },
    .set_terminate =
        [](std::terminate_handler handler) {
            const auto before = std::exchange(running_task().on_terminate, handler);
            return before ? before : +[] { report_termination(); };
        },
    .open_failed = throw_open_failure,
    .count_bond =
        [](int change) {
            auto* self = static_cast<strand*>(arch::thread_slot());
            if (self && (change > 0 || self->thread_bonds != 0))
                self->thread_bonds += static_cast<std::uint32_t>(change);
        },
};

void take_process_stack(void* /*frame*/) {
    task::of(*main_task).take_over(current_strand());
    void* never_resumed = nullptr;
    switch_coroutine(&never_resumed, process_context);
}

// With its signals blocked, the kernel gives the process's signals to threads that run tasks.
void* leave_process_stack(void* runner) {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, nullptr);
    start_detached(*static_cast<strand*>(runner));
    if (is_explored())
        explore::thread_ends();
    for (;;)
        current_strand().bell.wait();
}

unsigned most_parallel_processors() {
    if (!is_multi())
        return 1;
    const unsigned workers = resolve_settings({}).workers;
    return is_set("BATON_WORKERS") ? workers : std::max(workers, 2U);
}

strand& prepare_main_task() {
    static constexpr frame_type body{sizeof(void*), alignof(void*), take_process_stack, nullptr};
    // The runtime lasts as long as the process. Leak checkers must find this pointer to it.
    [[gnu::used]] static const auto* scope = new run_scope(
        {.workers = most_parallel_processors(), .stack_size = user_cluster().getStackSize()});
    main_task = access::new_main(user_cluster());
    main_task->setName("program main");
    strand& runner = task::of(*main_task).prepare(body, stack_geometry::least_size);
    start_processors(*runner.runtime);
    return runner;
}

[[gnu::constructor(101)]] void before_globals() {
    start_program();
}

[[gnu::destructor(101)]] void after_globals() {
    if (main_task)
        report_heap_at_exit();
    if (!main_task || !is_checked() || is_exiting())
        return;
    if (const auto left = cluster::of(user_cluster()).describe_tasks()) {
        flush_standard_output();
        write_report("the program ended without deleting " + *left +
                     "\n  delete every task before main returns, or leave with exit()");
        abort_unexplained();
    }
    // Main is never destroyed, so they would look like storage that the program did not free.
    coroutine::of(*main_task).mail.drop_unread();
}

}  // namespace

bool is_ucpp_program() noexcept {
    return &baton_ucpp_unit || !&baton_native_unit;
}

bool is_multi() noexcept {
    return &baton_ucpp_multi;
}

bool is_checked() noexcept {
    return &baton_ucpp_checked;
}

bool is_exiting() noexcept {
    return has_called_exit.load(relaxed) && leaver.load(relaxed) == arch::thread_slot();
}

void start_program() {
    if (has_started.load(relaxed) || gettid() != own_process() || !is_ucpp_program())
        return;
    has_started.store(true, relaxed);
    sanitizers::look_for_tools();
    explore::attach_if_asked();
    strand* runner = nullptr;
    stack* resting_place = nullptr;
    try {
        runner = &prepare_main_task();
        resting_place = &take_coroutine_stack(stack_geometry::least_size);
    } catch (const std::exception& failure) {
        std::fprintf(stderr, "%s\n", failure.what());
        std::_Exit(EXIT_FAILURE);
    }
    // Tasks come and go in thousands. By default the heap would shrink and fault in again each
    // time.
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TOP_PAD, 1 << 20);
    active_interposer = &for_ucpp;
    if (start_heap_watch)
        start_heap_watch();
    __real__ZSt13set_terminatePFvvE(terminate_task);
    sanitizers::add_own_stack_as_root();
    start_context(&process_context, sanitizers::stack_space::of(*resting_place),
                  leave_process_stack, runner, sanitizers::relation::coroutine);
}

void fail(const char* format, ...) noexcept {
    flush_standard_output();
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
    write_last_place(nullptr);
    std::abort();
}

void fail_about(const void* object, const message& text) noexcept {
    flush_standard_output();
    fatal_about(object, "%s", text.c_str());
}

void reject_front(const void* object, const char* kind) noexcept {
    fail_about(object,
               message("%s asked for the front() of a %s that has no waiter\n  check empty() first",
                       describe_caller().c_str(), kind));
}

}  // namespace baton::detail::ucpp

uMain::uMain(uCluster& cluster) : uBaseTask(cluster, uMainStackSize()) {}

uMain::~uMain() noexcept(false) = default;

int uMain::uRunClassic_(int count, char** arguments) {
    uMain& self = *baton::detail::ucpp::main_task;
    self.argc = count;
    self.argv = arguments;
    self.main();
    return self.uRetCode;
}
