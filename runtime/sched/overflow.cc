#include "sched/overflow.h"

#include <baton/detail/coroutine_state.h>

#include <csignal>
#include <cstdint>

#include "sched/carrier.h"
#include "sched/stack_pool.h"
#include "sched/strand.h"

namespace baton::detail {
namespace {

struct sigaction earlier_fault_action;

message size_of(const stack& overflowed) noexcept {
    return describe_size(overflowed.pool->geometry().size);
}

bool explain_for(const strand& self, const void* address) noexcept {
    for (const coroutine_state* inner = self.coroutine; inner; inner = inner->outer) {
        if (in_guard(inner->own_stack, address)) {
            warn(
                "a coroutine of %s overflowed its %s stack%s\n"
                "  give it more with coroutine_options::stack_size, or set BATON_STACK_SIZE",
                describe(self).c_str(), size_of(*inner->own_stack).c_str(),
                describe_site("made", inner->site).c_str());
            return true;
        }
    }
    if (self.layer && self.layer->explain_fault(address))
        return true;
    if (!in_guard(self.own_stack, address))
        return false;
    warn(
        "%s overflowed its %s stack%s\n"
        "  give it more with task_options::stack_size, or set BATON_STACK_SIZE",
        describe(self).c_str(), size_of(*self.own_stack).c_str(),
        describe_site("spawned", self.site).c_str());
    return true;
}

// In the middle of a switch, the stack in use is still that of the strand being left.
bool explain(const void* address) noexcept {
    const auto* self = static_cast<const strand*>(arch::thread_slot());
    if (!self)
        return false;
    const strand* left = self->host->leaving;
    return explain_for(*self, address) || (left && explain_for(*left, address));
}

void on_fault(int signal, siginfo_t* info, void* context) noexcept {
    const bool is_fault = info->si_code > 0;
    const bool has_handler =
        earlier_fault_action.sa_handler != SIG_DFL && earlier_fault_action.sa_handler != SIG_IGN;
    const bool has_overflowed = is_fault && explain(info->si_addr);
    if (has_overflowed)
        write_last_place(nullptr);
    else if (!has_handler)
        explain_crash(*info);
    if (!has_overflowed && has_handler) {
        if (earlier_fault_action.sa_flags & SA_RESETHAND)
            std::signal(signal, SIG_DFL);
        if (earlier_fault_action.sa_flags & SA_SIGINFO)
            earlier_fault_action.sa_sigaction(signal, info, context);
        else
            earlier_fault_action.sa_handler(signal);
    } else if (is_fault) {
        // The instruction faults again, so a core file shows the true place.
        std::signal(signal, SIG_DFL);
    } else if (earlier_fault_action.sa_handler == SIG_DFL) {
        std::signal(signal, SIG_DFL);
        std::raise(signal);
    }
}

}  // namespace

bool in_guard(const stack* checked, const void* address) noexcept {
    if (!checked)
        return false;
    const std::uintptr_t depth = reinterpret_cast<std::uintptr_t>(checked->bottom) -
                                 reinterpret_cast<std::uintptr_t>(address);
    return depth != 0 && depth <= checked->pool->geometry().guard;
}

void watch_for_overflows() noexcept {
    [[maybe_unused]] static const bool once = [] {
        sigaction(SIGSEGV, nullptr, &earlier_fault_action);
        struct sigaction action {};
        action.sa_sigaction = on_fault;
        action.sa_mask = earlier_fault_action.sa_mask;
        action.sa_flags = SA_SIGINFO | SA_ONSTACK | (earlier_fault_action.sa_flags & SA_NODEFER);
        return sigaction(SIGSEGV, &action, nullptr) == 0;
    }();
}

}  // namespace baton::detail
