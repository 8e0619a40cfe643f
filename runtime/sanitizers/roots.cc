#include "sanitizers/roots.h"

#include <pthread.h>

#include <csignal>
#include <utility>

#include "sanitizers/tools.h"
#include "sched/preemption.h"

namespace baton::detail::sanitizers {
namespace {

constinit thread_local void* own_root = nullptr;
constinit thread_local std::size_t own_root_size = 0;

// Sections take LeakSanitizer's lock, so no task may be stopped while it holds that (SHORT-HOLD).
void change_roots(void (*change)(const void*, std::size_t), const void* start,
                  std::size_t size) noexcept {
    if (!has_lsan())
        return;
    sigset_t stop;
    sigset_t before;
    sigemptyset(&stop);
    sigaddset(&stop, preemption_signal);
    pthread_sigmask(SIG_BLOCK, &stop, &before);
    change(start, size);
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

}  // namespace

void add_root(const void* start, std::size_t size) noexcept {
    change_roots(__lsan_register_root_region, start, size);
}

void remove_root(const void* start, std::size_t size) noexcept {
    change_roots(__lsan_unregister_root_region, start, size);
}

void add_own_stack_as_root() noexcept {
    pthread_attr_t attributes;
    if (!has_lsan() || own_root || pthread_getattr_np(pthread_self(), &attributes) != 0)
        return;
    pthread_attr_getstack(&attributes, &own_root, &own_root_size);
    pthread_attr_destroy(&attributes);
    add_root(own_root, own_root_size);
}

void remove_own_stack_as_root() noexcept {
    if (own_root)
        remove_root(std::exchange(own_root, nullptr), own_root_size);
}

}  // namespace baton::detail::sanitizers
