#pragma once

#include <pthread.h>

#include <csignal>
#include <thread>
#include <utility>

#include "sanitizers/threads.h"

namespace baton::detail {

// Starts a thread of the runtime's own, on which none of the program's signal handlers runs.
template <class Body>
std::thread start_service_thread(const char* name, Body body) {
    struct all_blocked {
        sigset_t before{};
        all_blocked() noexcept {
            sigset_t all;
            sigfillset(&all);
            pthread_sigmask(SIG_SETMASK, &all, &before);
        }
        ~all_blocked() { pthread_sigmask(SIG_SETMASK, &before, nullptr); }
    } const inherited;
    return sanitizers::start_thread([name] { pthread_setname_np(pthread_self(), name); },
                                    std::move(body));
}

}  // namespace baton::detail
