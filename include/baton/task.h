#pragma once

#include <baton/detail/task_frame.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>

namespace baton {

struct task_options {
    // Shown in error messages.
    std::string name{};
    // In bytes, rounded up to whole pages and at least 16 KiB. Zero is the runtime's default.
    std::size_t stack_size = 0;
    // Pins the task to the worker with this index.
    std::optional<unsigned> worker{};
};

template <class T = void>
class task;

namespace detail {
template <class Function>
task<result_of_task<Function>> spawn_at(call_site site, const task_options* options,
                                        Function&& function);
}

// The handle of a running or finished task, as std::jthread is of a thread.
template <class T>
class task {
public:
    constexpr task() noexcept = default;
    task(task&& other) noexcept : record_(std::exchange(other.record_, nullptr)) {}

    task& operator=(task&& other) noexcept {
        task(std::move(other)).swap(*this);
        return *this;
    }

    // Joins. It cannot rethrow, so it writes the task's exception to standard error.
    ~task() {
        if (record_)
            detail::join_and_discard(*record_);
    }

    bool joinable() const noexcept { return record_ != nullptr; }

    // Waits for the task, and returns its result or rethrows its exception. Throws
    // std::system_error if the handle is empty or is the caller's own.
    T join() {
        detail::strand* record = record_;
        auto* result = static_cast<detail::task_result<T>*>(detail::join_task(record_));
        const auto release = [](detail::strand* joined) { detail::release_task(*joined); };
        const std::unique_ptr<detail::strand, decltype(release)> releaser(record);
        if constexpr (!std::is_void_v<T>)
            return std::launder(result)->take();
    }

    // Lets the task go on alone. An exception that leaves it then ends the program.
    [[gnu::always_inline]] void detach() {
        detail::detach_task(record_);
#if !defined(NDEBUG) && !defined(__OPTIMIZE__)
        detail::warn_of_tasks_left_at_exit();
#endif
    }

    void swap(task& other) noexcept {
        std::swap(record_, other.record_);
    }

private:
    template <class Function>
    friend task<detail::result_of_task<Function>> detail::spawn_at(detail::call_site,
                                                                   const task_options*, Function&&);

    explicit task(detail::strand* record) noexcept : record_(record) {}

    detail::strand* record_ = nullptr;
};

namespace detail {

template <class Function>
task<result_of_task<Function>> spawn_at(call_site site, const task_options* options,
                                        Function&& function) {
    using stored = std::decay_t<Function>;
    using frame = task_frame<result_of_task<Function>, stored>;
    const new_task made = create_task(frame::type, options, site);
    const auto abandon = [](strand* unstarted) { abandon_task(*unstarted); };
    std::unique_ptr<strand, decltype(abandon)> unstarted(made.task);
    ::new (frame::function_storage(made.frame)) stored(std::forward<Function>(function));
    start_task(*unstarted.release());
    return task<result_of_task<Function>>(made.task);
}

// Copies the function and its arguments, as std::thread does.
template <class Function, class... Arguments>
auto bind_task(Function&& function, Arguments&&... arguments) {
    using result = result_of_task<Function, Arguments...>;
    using parts = std::tuple<std::decay_t<Function>, std::decay_t<Arguments>...>;
    return [bound = parts(std::forward<Function>(function),
                          std::forward<Arguments>(arguments)...)]() mutable -> result {
        return std::apply([](auto&... each) -> result { return std::invoke(std::move(each)...); },
                          bound);
    };
}

}  // namespace detail

// Starts function(arguments...) as a task. From a plain thread, the task joins the latest run() in
// progress, or else a default runtime that this starts.
//
// Throws std::system_error if there is no memory for the task's stack, and std::invalid_argument
// for a bad option or setting. The runtime stays usable.
template <detail::task_function Function>
[[nodiscard]] auto spawn(Function&& function, detail::call_site site = detail::call_site::here()) {
    return detail::spawn_at(site, nullptr, std::forward<Function>(function));
}

template <detail::task_function Function>
[[nodiscard]] auto spawn(const task_options& options, Function&& function,
                         detail::call_site site = detail::call_site::here()) {
    return detail::spawn_at(site, &options, std::forward<Function>(function));
}

template <class Function, class First, class... Rest>
requires detail::task_function<Function, First, Rest...>
[[nodiscard]] auto spawn(Function&& function, First&& first, Rest&&... rest) {
    return detail::spawn_at(
        {}, nullptr,
        detail::bind_task(std::forward<Function>(function), std::forward<First>(first),
                          std::forward<Rest>(rest)...));
}

template <class Function, class First, class... Rest>
requires detail::task_function<Function, First, Rest...>
[[nodiscard]] auto spawn(const task_options& options, Function&& function, First&& first,
                         Rest&&... rest) {
    return detail::spawn_at(
        {}, &options,
        detail::bind_task(std::forward<Function>(function), std::forward<First>(first),
                          std::forward<Rest>(rest)...));
}

}  // namespace baton
