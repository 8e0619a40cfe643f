// Ready tasks from outside a worker, first in, first out. Any thread may use it.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/list.h>

#include <cstddef>
#include <mutex>

#include "base/spin_lock.h"
#include "sched/strand.h"

namespace baton::detail {

class alignas(arch::cache_line) inbox {
public:
    std::size_t size() const noexcept { return size_.load(relaxed); }

    void push(strand& task) noexcept {
        const std::lock_guard hold(lock_);
        tasks_.push_back(task);
        size_.store(size() + 1, relaxed);
    }

    list<strand> take(std::size_t most) noexcept {
        list<strand> taken;
        const std::lock_guard hold(lock_);
        for (; most != 0 && !tasks_.empty(); --most) {
            taken.push_back(*tasks_.pop_front());
            size_.store(size() - 1, relaxed);
        }
        return taken;
    }

private:
    spin_lock lock_;
    list<strand> tasks_;
    atomic<std::size_t> size_;
};

}  // namespace baton::detail
