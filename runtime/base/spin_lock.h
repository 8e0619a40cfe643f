// Busy waiting for the runtime's own short critical sections.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/arch/cpu.h>

namespace baton::detail {

// Waits for another kernel thread. It spins at first, and then gives up the processor in case the
// kernel has put that thread aside.
class backoff {
public:
    void pause() noexcept;

private:
    unsigned rounds_ = 0;
};

// Invariant SHORT-HOLD: its holder does not switch tasks, run the user's code or call malloc.
class spin_lock {
public:
    bool try_lock() noexcept { return !held_.exchange(true, acquire); }

    void lock() noexcept {
        if (!try_lock()) [[unlikely]]
            lock_slow();
    }

    void unlock() noexcept { held_.store(false, release); }

    bool is_held() const noexcept { return held_.load(relaxed); }

private:
    void lock_slow() noexcept;

    atomic<bool> held_;
};

}  // namespace baton::detail
