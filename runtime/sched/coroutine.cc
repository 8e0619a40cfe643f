// A coroutine borrows its resumer's strand, so it needs no scheduler and no section to switch. Of
// what belongs to a task, only the exception state is its own: it can suspend inside a catch.
#include "sched/coroutine.h"

#include <baton/detail/coroutine_state.h>

#include <stdexcept>
#include <utility>

#include "base/settings.h"
#include "sanitizers/switch.h"
#include "sched/overflow.h"
#include "sched/scheduler.h"
#include "sched/section.h"

namespace baton::detail {
namespace {

// Not a std::exception, so that ordinary handlers let it pass.
struct coroutine_unwinding {};

void swap_exceptions(const strand& self, coroutine_state& state) noexcept {
    if (!self.host->exceptions->is_empty() || !state.other_exceptions.is_empty()) [[unlikely]]
        std::swap(*self.host->exceptions, state.other_exceptions);
}

void leave(strand& self, coroutine_state& state, coroutine_phase phase) noexcept {
    state.phase = phase;
    self.coroutine = state.outer;
    swap_exceptions(self, state);
}

void* coroutine_main(void* argument) noexcept {
    coroutine_state& state = *static_cast<coroutine_state*>(argument);
    try {
        state.run();
    } catch (const coroutine_unwinding&) {
        // Its destructor asked for this.
    } catch (...) {
        state.error = std::current_exception();
    }
    leave(current_strand(), state, coroutine_phase::finished);
    return state.other_context;
}

void enter(strand& self, coroutine_state& state) noexcept {
    state.phase = coroutine_phase::running;
    state.outer = std::exchange(self.coroutine, &state);
    swap_exceptions(self, state);
}

[[noreturn]] void reject_resume(const coroutine_state* state, const char* why) {
    throw std::logic_error(
        with_place(message("baton: %s called resume() of a coroutine that is %s%s",
                           describe(current_strand()).c_str(), why,
                           describe_site("made", state ? state->site : call_site{}).c_str()),
                   nullptr));
}

[[gnu::noinline]] void resume_slow(coroutine_state* state) {
    if (!state || state->phase == coroutine_phase::finished)
        reject_resume(state, "done");
    if (state->phase == coroutine_phase::running)
        reject_resume(state, "running");
    strand& self = current_strand();
    if (!self.host->has_signal_stack)
        self.host->ensure_signal_stack();
    const bool fresh = state->phase == coroutine_phase::fresh;
    enter(self, *state);
    if (!fresh)
        return switch_coroutine(&state->other_context, state->other_context);
    start_context(&state->other_context, sanitizers::stack_space::of(*state->own_stack),
                  coroutine_main, state, sanitizers::relation::coroutine);
}

[[noreturn, gnu::noinline]] void reject_suspend() {
    throw std::logic_error("baton: this_coroutine::suspend() outside a coroutine");
}

}  // namespace

stack& take_coroutine_stack(std::size_t size) {
    watch_for_overflows();
    strand& self = current_strand();
    stack_pool& pool = size == 0 && self.is_task()
                           ? self.runtime->default_stacks()
                           : stack_pool::for_size(size != 0 ? size : default_stack_size());
    stack_shortage shortage;
    {
        const section inside(self);
        shortage = pool.reserve(1);
        if (!shortage)
            return pool.take();
    }
    shortage.raise(pool);
}

void release_coroutine_stack(stack& used) noexcept {
    const section inside;
    used.pool->release_one(used);
}

coroutine_state::coroutine_state(std::size_t stack_size, call_site made_at)
    : own_stack(&take_coroutine_stack(stack_size)), site(made_at) {}

coroutine_state::~coroutine_state() {
    release_coroutine_stack(*own_stack);
}

void coroutine_deleter::operator()(coroutine_state* state) const noexcept {
    if (state->phase == coroutine_phase::running) {
        fatal("%s destroyed a coroutine that is running%s", describe(current_strand()).c_str(),
              describe_site("made", state->site).c_str());
    }
    if (state->phase == coroutine_phase::suspended) {
        state->unwinding = true;
        resume_slow(state);
        if (state->phase != coroutine_phase::finished || state->error) {
            fatal("a coroutine %s while it was being destroyed%s\n  let its `catch (...)` rethrow",
                  state->error ? "threw" : "suspended", describe_site("made", state->site).c_str());
        }
    }
    delete state;
}

void resume_coroutine(coroutine_state* state) {
    auto* self = static_cast<strand*>(arch::thread_slot());
    if (!state || state->phase != coroutine_phase::suspended || !self ||
        !self->host->has_signal_stack) [[unlikely]]
        return resume_slow(state);
    enter(*self, *state);
    switch_coroutine(&state->other_context, state->other_context);
}

void suspend_coroutine(coroutine_state*& suspended) {
    auto* self = static_cast<strand*>(arch::thread_slot());
    coroutine_state* state = suspended = self ? self->coroutine : nullptr;
    if (!state) [[unlikely]]
        reject_suspend();
    leave(*self, *state, coroutine_phase::suspended);
    switch_coroutine(&state->other_context, state->other_context);
}

void unwind_coroutine() {
    throw coroutine_unwinding{};
}

}  // namespace baton::detail
