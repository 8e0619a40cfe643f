// The typed end of a task: its function and its result, and the runtime's calls that carry them.
#pragma once

#include <baton/detail/identity.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

namespace baton {
struct task_options;
}

namespace baton::detail {

struct frame_type {
    std::size_t size;
    std::size_t alignment;
    // Calls the function, keeps its result, and destroys the function even if it throws.
    void (*run)(void* frame);
    // Destroys the result. Null if there is nothing to do.
    void (*discard)(void* frame) noexcept;
};

struct new_task {
    strand* task;
    void* frame;
};

// A created task is then either started or abandoned. `options` may be null.
BATON_HOT_API new_task create_task(const frame_type& type, const task_options* options,
                                   call_site site);
BATON_HOT_API void start_task(strand& task) noexcept;
BATON_API void abandon_task(strand& task) noexcept;

// Waits for the task and returns its frame, to be given back with release_task. If the task threw,
// this releases it and rethrows. It clears `handle`, unless the task cannot be joined at all.
BATON_HOT_API void* join_task(strand*& handle);
BATON_HOT_API void release_task(strand& task) noexcept;

BATON_API void detach_task(strand*& handle);
BATON_API void warn_of_tasks_left_at_exit() noexcept;
BATON_HOT_API void join_and_discard(strand& task) noexcept;

// How a result of type T lies at the start of a frame.
template <class T>
struct task_result {
    T value;
    T take() { return std::move(value); }
};

template <class T>
struct task_result<T&> {
    T& value;
    T& take() noexcept { return value; }
};

template <>
struct task_result<void> {
    void take() noexcept {}
};

template <class T, class Function>
class task_frame {
public:
    static void* function_storage(void* frame) noexcept {
        return static_cast<task_frame*>(frame)->function_;
    }

    static const frame_type type;

private:
    using result = task_result<T>;

    static void run(void* frame) {
        const auto destroy = [](Function* function) { function->~Function(); };
        const std::unique_ptr<Function, decltype(destroy)> function(
            std::launder(static_cast<Function*>(function_storage(frame))));
        if constexpr (std::is_void_v<T>)
            std::invoke(std::move(*function));
        else
            ::new (frame) result{std::invoke(std::move(*function))};
    }

    static void discard(void* frame) noexcept {
        std::launder(static_cast<result*>(frame))->~result();
    }

    alignas(result) std::byte result_[sizeof(result)];
    alignas(Function) std::byte function_[sizeof(Function)];
};

template <class T, class Function>
constinit const frame_type task_frame<T, Function>::type = {
    sizeof(task_frame), alignof(task_frame), &run,
    std::is_trivially_destructible_v<result> ? nullptr : &discard};

// What a task returns when its function returns R: an lvalue reference stays one.
template <class R>
using result_for = std::conditional_t<std::is_lvalue_reference_v<R>, R, std::remove_cvref_t<R>>;

template <class Function, class... Arguments>
using result_of_task =
    result_for<std::invoke_result_t<std::decay_t<Function>, std::decay_t<Arguments>...>>;

template <class Function, class... Arguments>
concept task_function = std::is_invocable_v<std::decay_t<Function>, std::decay_t<Arguments>...>;

}  // namespace baton::detail
