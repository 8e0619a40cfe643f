#pragma once

#include <baton/detail/api.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <utility>

namespace baton {

namespace detail {

struct local_value {
    virtual ~local_value() = default;
    // Comes before the destructor, while the value can still be found.
    virtual void destroy_value() noexcept = 0;

    std::uint64_t key = 0;
    local_value* older = nullptr;
};

// Keys are never reused, so a value cannot be mistaken for that of a later variable.
BATON_API std::uint64_t new_local_key() noexcept;
BATON_API local_value* find_local(std::uint64_t key) noexcept;
BATON_API local_value* add_local(std::uint64_t key, std::unique_ptr<local_value> value) noexcept;

}  // namespace detail

// A variable with one value for each task or plain thread that uses it. A value is made on first
// use. When a task ends, it destroys its values, newest first, before its join returns.
template <class T>
class task_local {
public:
    // Each value starts as T().
    task_local() : make_([] { return std::make_unique<holder>(); }) {}

    // Each value starts as a copy of `initial`.
    explicit task_local(T initial)
        : make_([initial = std::move(initial)] { return std::make_unique<holder>(initial); }) {}

    task_local(const task_local&) = delete;
    task_local& operator=(const task_local&) = delete;

    T& get() const {
        detail::local_value* found = detail::find_local(key_);
        if (!found)
            found = detail::add_local(key_, make_());
        return static_cast<holder*>(found)->value;
    }

    T& operator*() const { return get(); }
    T* operator->() const { return std::addressof(get()); }

private:
    struct holder final : detail::local_value {
        holder() : value() {}
        explicit holder(const T& initial) : value(initial) {}  // NOLINT(modernize-pass-by-value)
        ~holder() override {}  // NOLINT(modernize-use-equals-default): that would be deleted
        void destroy_value() noexcept override { value.~T(); }

        union {
            T value;
        };
    };

    std::uint64_t key_ = detail::new_local_key();
    std::function<std::unique_ptr<detail::local_value>()> make_;
};

}  // namespace baton
