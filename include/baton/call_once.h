#pragma once

#include <baton/detail/wait_queue.h>

#include <cstdint>
#include <functional>
#include <utility>

namespace baton {

//   fresh --call--> the caller's identity --returns--> done
//     ^----------------------'throws
class once_flag {
public:
    constexpr once_flag() noexcept : queue_(detail::wait_kind::once_flag) {}

private:
    template <class Function, class... Arguments>
    friend void call_once(once_flag& flag, Function&& function, Arguments&&... arguments);

    static constexpr std::uintptr_t fresh = 0;
    static constexpr std::uintptr_t done = 2;

    // True if it is the caller's turn to try.
    BATON_API bool begin();
    BATON_API void end(std::uintptr_t state) noexcept;

    detail::wait_queue queue_;
};

// As std::call_once, for tasks and plain threads. The function may block. A call from inside it on
// the same flag throws std::system_error.
template <class Function, class... Arguments>
void call_once(once_flag& flag, Function&& function, Arguments&&... arguments) {
    // Acquire: pairs with the release in end().
    if (flag.queue_.state(detail::acquire) == once_flag::done || !flag.begin()) [[likely]]
        return;
    struct attempt {
        once_flag& flag;
        std::uintptr_t outcome = once_flag::fresh;
        ~attempt() { flag.end(outcome); }
    } attempt{flag};
    std::invoke(std::forward<Function>(function), std::forward<Arguments>(arguments)...);
    attempt.outcome = once_flag::done;
}

}  // namespace baton
