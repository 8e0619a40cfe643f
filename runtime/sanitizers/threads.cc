#include "sanitizers/threads.h"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <mutex>

#include "base/process.h"
#include "base/spin_lock.h"
#include "sanitizers/tools.h"

namespace baton::detail::sanitizers {
namespace {

// Held from before a thread is made until it has run, and for good by exit().
spin_lock thread_gate;
atomic<pid_t> process_with_threads;

// The C library keeps only a pointer into the middle of a thread's table of thread-local blocks,
// so memcheck calls the table "possibly lost" if the thread is alive at exit. This is its start.
[[gnu::used]] constinit thread_local const void* volatile own_table = nullptr;

[[gnu::destructor(101)]] void close_thread_gate() {
    if (process_with_threads.load(relaxed) == own_process())
        thread_gate.lock();
}

// Tasks that take turns on a thread each use it in their own turn only.
template <class T>
void share_between_tasks(T& thread_local_variable) noexcept {
    AnnotateBenignRaceSized(__FILE__, __LINE__, &thread_local_variable, sizeof(T),
                            "belongs to the running task");
}

}  // namespace

void expect_thread() noexcept {
    if (!has_valgrind())
        return;
    process_with_threads.store(own_process(), relaxed);
    thread_gate.lock();
}

void stop_expecting_thread() noexcept {
    if (has_valgrind())
        thread_gate.unlock();
}

void touch_heap() noexcept {
    void* volatile storage = std::malloc(1);
    std::free(storage);
}

void introduce_thread() noexcept {
    if (has_valgrind()) {
        constexpr std::size_t entry_size = 2 * sizeof(void*);
        own_table = static_cast<const std::byte*>(arch::thread_local_table()) - entry_size;
    }
    stop_expecting_thread();
    if (!must_announce())
        return;
    share_between_tasks(errno);
#if defined(__GLIBCXX__) && defined(_GLIBCXX_HAVE_TLS)
    // The inline part of std::call_once passes its arguments in these.
    share_between_tasks(std::__once_callable);
    share_between_tasks(std::__once_call);
#endif
}

}  // namespace baton::detail::sanitizers
