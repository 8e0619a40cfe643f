#include "base/process.h"

#include <baton/arch/atomic.h>
#include <unistd.h>

#include <cstdlib>

namespace baton::detail {
namespace {

atomic<bool> exiting;

// exit() destroys its own thread's thread_local objects before any static.
struct exit_detector {
    bool armed = false;

    ~exit_detector() {
        if (armed)
            exiting.store(true, relaxed);
    }
};

thread_local exit_detector detector;

[[gnu::constructor]] void watch_main_thread() {
    if (gettid() == getpid())
        detector.armed = true;
}

}  // namespace

bool process_is_exiting() noexcept {
    return exiting.load(relaxed);
}

exit_watch::exit_watch() noexcept {
    detector.armed = true;
}

exit_watch::~exit_watch() {
    detector.armed = false;
}

void watch_for_exit_elsewhere() noexcept {
    [[maybe_unused]] static const int once = std::atexit([] { exiting.store(true, relaxed); });
}

}  // namespace baton::detail
