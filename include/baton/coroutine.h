#pragma once

#include <baton/detail/coroutine_state.h>

#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>

namespace baton {

struct coroutine_options {
    // In bytes, as a task's. Zero is the default.
    std::size_t stack_size = 0;
};

// A function with a stack of its own, which runs as part of whoever resumes it: a task, a plain
// thread or another coroutine. It can suspend from any depth of calls, and it can block.
//
// Destroying one that is suspended unwinds its stack with an exception, which a `catch (...)` must
// rethrow.
class coroutine {
public:
    constexpr coroutine() noexcept = default;

    // The function does not start until the first resume().
    template <detail::coroutine_function Function>
    explicit coroutine(Function&& function, detail::call_site site = detail::call_site::here())
        : coroutine({}, std::forward<Function>(function), site) {}

    template <detail::coroutine_function Function>
    coroutine(const coroutine_options& options, Function&& function,
              detail::call_site site = detail::call_site::here())
        : state_(new detail::coroutine_body<std::decay_t<Function>>(
              options.stack_size, site, std::forward<Function>(function))) {}

    // Runs it until it suspends or ends, and rethrows an exception that ends it. Throws
    // std::logic_error if it is done or is running.
    void resume() {
        // It may move its own handle while it runs.
        detail::coroutine_state* state = state_.get();
        detail::resume_coroutine(state);
        if (state->error) [[unlikely]]
            std::rethrow_exception(std::exchange(state->error, nullptr));
    }

    // Also true of an empty handle.
    bool done() const noexcept {
        return !state_ || state_->phase == detail::coroutine_phase::finished;
    }

private:
    std::unique_ptr<detail::coroutine_state, detail::coroutine_deleter> state_;
};

namespace this_coroutine {

// Goes back to the resumer of the innermost running coroutine. Throws std::logic_error outside one.
inline void suspend() {
    detail::coroutine_state* state = nullptr;
    detail::suspend_coroutine(state);
    if (state->unwinding) [[unlikely]]
        detail::unwind_coroutine();
}

}  // namespace this_coroutine

}  // namespace baton
