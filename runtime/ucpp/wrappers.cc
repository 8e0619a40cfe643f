#include <unistd.h>

#include <ctime>

#include "ucpp/interposer.h"

using baton::detail::ucpp::active_interposer;

const baton::detail::ucpp::interposer* baton::detail::ucpp::active_interposer = nullptr;

// The linker's --wrap fixes these names.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {

// The link records its flags by defining other names for this.
char baton_ucpp_anchor;

int __real_main(int, char**, char**);
[[noreturn]] void __real_exit(int);
unsigned __real_sleep(unsigned);
int __real_usleep(useconds_t);
int __real_nanosleep(const timespec*, timespec*);

int __wrap_main(int count, char** arguments, char** environment) {
    if (!active_interposer)
        return __real_main(count, arguments, environment);
    // main may have fewer parameters, so a pointer to it would have the wrong type.
    const auto call_main = [](int given, char** words, char** variables) {
        return __real_main(given, words, variables);
    };
    return active_interposer->run_main(call_main, count, arguments, environment);
}

[[noreturn]] void __wrap_exit(int status) {
    if (active_interposer)
        active_interposer->before_exit();
    __real_exit(status);
}

unsigned __wrap_sleep(unsigned seconds) {
    if (!active_interposer)
        return __real_sleep(seconds);
    active_interposer->sleep(std::chrono::seconds(seconds));
    return 0;
}

int __wrap_usleep(useconds_t microseconds) {
    if (!active_interposer)
        return __real_usleep(microseconds);
    active_interposer->sleep(std::chrono::microseconds(microseconds));
    return 0;
}

int __wrap_nanosleep(const timespec* span, timespec* left) {
    constexpr long billion = 1'000'000'000;
    const auto fits = [](long part) { return part >= 0 && part < billion; };
    if (!active_interposer || !span || !fits(span->tv_sec) || !fits(span->tv_nsec))
        return __real_nanosleep(span, left);
    active_interposer->sleep(std::chrono::nanoseconds(span->tv_sec * billion + span->tv_nsec));
    return 0;
}

std::terminate_handler __wrap__ZSt13set_terminatePFvvE(std::terminate_handler handler) noexcept {
    return active_interposer ? active_interposer->set_terminate(handler)
                             : __real__ZSt13set_terminatePFvvE(handler);
}
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
