#include "sanitizers/tasks.h"

#include "sanitizers/roots.h"
#include "sanitizers/tools.h"
#include "sched/stack_pool.h"

namespace baton::detail::sanitizers {
namespace {

frame_tail& tail_of(const strand& task) noexcept {
    return *reinterpret_cast<frame_tail*>(static_cast<std::byte*>(task.frame) +
                                          tail_offset(*task.type));
}

const void* wake_key(const strand& waiting) noexcept {
    return waiting.is_task() ? static_cast<const void*>(&tail_of(waiting).woken) : &waiting.bell;
}

std::size_t size_of(const stack& whole) noexcept {
    return static_cast<std::size_t>(whole.top() - whole.bottom);
}

}  // namespace

void add_stack_as_root(const strand& self) noexcept {
    add_root(self.own_stack->bottom, size_of(*self.own_stack));
}

void remove_stack_as_root(const strand& self) noexcept {
    remove_root(self.own_stack->bottom, size_of(*self.own_stack));
}

void announce_spawn(const strand& task) noexcept {
    void* fiber = tail_of(task).fiber = __tsan_create_fiber(0);
    if (task.name)
        __tsan_set_fiber_name(fiber, task.name);
}

void* fiber_of(const strand& task) noexcept {
    return tail_of(task).fiber;
}

void announce_wake(const strand& target) noexcept {
    announce_release(wake_key(target));
}

void announce_woken(const strand& self) noexcept {
    announce_acquire(wake_key(self));
}

void announce_end(const strand& self) noexcept {
    announce_release(&tail_of(self).ended);
}

void announce_joined(const strand& task) noexcept {
    announce_acquire(&tail_of(task).ended);
}

void name_caller(const char* name) noexcept {
    if (has_tsan())
        __tsan_set_fiber_name(__tsan_get_current_fiber(), name);
}

}  // namespace baton::detail::sanitizers
