// Says where the program was when it broke a rule or crashed: the debugging side of base/errors.h.
#include "debug/crash.h"

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <cstring>

#include "base/clock.h"
#include "base/errors.h"
#include "base/futex.h"
#include "base/process.h"
#include "debug/freezer.h"
#include "debug/inspector.h"
#include "debug/places.h"
#include "sched/strand.h"

namespace baton::detail {
namespace {

atomic<bool> is_explained;
// The thread that is writing the process's last words, and the signal that it is handling.
atomic<pid_t> dying_thread;
atomic<int> dying_signal;

std::string describe_place(const backtrace& trace, const void* object) {
    place_finder places;
    return (object ? "\n  the object is " + places.describe_object(object) : "") +
           places.describe(trace, "  ");
}

// A process whose task has crashed must not exit with success meanwhile. The wait is bounded, since
// the program's own handler may recover.
void await_last_words() noexcept {
    const pid_t dying = dying_thread.load(relaxed);
    if (dying == 0 || dying == gettid() || tgkill(own_process(), dying, 0) != 0)
        return;
    futex_word nothing;
    const deadline limit = now() + inspector_patience + std::chrono::seconds(1);
    while (futex_wait(nothing, 0, limit)) {
    }
}

// The unwinder can fault on a damaged stack. The process should still die of the first signal.
void die_of_first_signal() noexcept {
    const int first = dying_signal.load(relaxed);
    if (first == 0 || dying_thread.load(relaxed) != gettid())
        return;
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, first);
    std::signal(first, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
    std::raise(first);
}

void on_crash(int signal, siginfo_t* info, void* /*context*/) noexcept {
    explain_crash(*info);
    std::signal(signal, SIG_DFL);
    // After a fault the instruction runs again, so that a core file shows the true place.
    if (info->si_code <= 0)
        std::raise(signal);
}

}  // namespace

void write_last_place(const void* object) noexcept {
    is_explained.store(true, relaxed);
    dying_thread.store(gettid(), relaxed);
    run_on_inspector(
        [trace = backtrace::of_caller(), object] {
            // The other tasks should not go on with what this one has broken.
            const freeze others;
            if (const std::string text = describe_place(trace, object); !text.empty())
                write_error_text(text.substr(1) + '\n');
        },
        now() + inspector_patience);
}

std::string with_place(const message& text, const void* object) {
    const auto place = std::make_shared<std::string>();
    const bool is_found = run_on_inspector(
        [trace = backtrace::of_caller(), object, place] { *place = describe_place(trace, object); },
        now() + inspector_patience);
    return text.c_str() + (is_found ? *place : "");
}

void abort_unexplained() noexcept {
    is_explained.store(true, relaxed);
    std::abort();
}

void explain_crash(const siginfo_t& signal) noexcept {
    die_of_first_signal();
    const auto* self = static_cast<const strand*>(arch::thread_slot());
    const bool is_own =
        signal.si_code > 0 || (signal.si_code == SI_TKILL && signal.si_pid == own_process());
    if (!self || !self->is_task() || !is_own || is_explained.load(relaxed))
        return;
    dying_thread.store(gettid(), relaxed);
    dying_signal.store(signal.si_signo, relaxed);
    const bool has_address =
        signal.si_code > 0 && (signal.si_signo == SIGSEGV || signal.si_signo == SIGBUS);
    warn("%s crashed with SIG%s%s%s", describe(*self).c_str(), sigabbrev_np(signal.si_signo),
         has_address
             ? message(", at address %#zx", reinterpret_cast<std::size_t>(signal.si_addr)).c_str()
             : "",
         describe_site("spawned", self->site).c_str());
    write_last_place(nullptr);
}

void watch_for_crashes() noexcept {
    [[maybe_unused]] static const int once = std::atexit(await_last_words);
    for (const int signal : {SIGABRT, SIGBUS, SIGFPE, SIGILL}) {
        struct sigaction action {};
        if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_DFL)
            continue;
        action.sa_sigaction = on_crash;
        action.sa_flags = SA_SIGINFO | SA_ONSTACK;
        sigaction(signal, &action, nullptr);
    }
}

}  // namespace baton::detail
