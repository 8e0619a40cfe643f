// Says where the program was when it broke a rule or crashed: the debugging side of base/errors.h.
#include "debug/crash.h"

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <cstring>

#include "base/clock.h"
#include "base/errors.h"
#include "debug/inspector.h"
#include "debug/places.h"
#include "sched/strand.h"

namespace baton::detail {
namespace {

atomic<bool> is_explained;

std::string describe_place(const backtrace& trace, const void* object) {
    place_finder places;
    return (object ? "\n  the object is " + places.describe_object(object) : "") +
           places.describe(trace, "  ");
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
    // The lookup may need a lock that the caller will never release.
    constexpr std::chrono::seconds patience{5};
    is_explained.store(true, relaxed);
    const backtrace trace = backtrace::of_caller();
    run_on_inspector(
        [&] {
            if (const std::string text = describe_place(trace, object); !text.empty())
                write_error_text(text.substr(1) + '\n');
        },
        now() + patience);
}

std::string with_place(const message& text, const void* object) {
    const backtrace trace = backtrace::of_caller();
    std::string place;
    run_on_inspector([&] { place = describe_place(trace, object); });
    return text.c_str() + place;
}

void abort_unexplained() noexcept {
    is_explained.store(true, relaxed);
    std::abort();
}

void explain_crash(const siginfo_t& signal) noexcept {
    const auto* self = static_cast<const strand*>(arch::thread_slot());
    const bool is_own =
        signal.si_code > 0 || (signal.si_code == SI_TKILL && signal.si_pid == getpid());
    if (!self || !self->is_task() || !is_own || is_explained.load(relaxed))
        return;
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
