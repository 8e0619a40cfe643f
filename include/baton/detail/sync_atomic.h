// The atomic for a word through which a primitive orders the program's own accesses.
//
// ThreadSanitizer sees the fast paths, which are compiled with the program, but not the library. So
// the library tells it of each acquire and release of such a word. It says nothing of the
// scheduler's atomics, and that is why a mere switch hides no race.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/tool_switch.h>

#if defined(__SANITIZE_THREAD__)
#define BATON_THREAD_SANITIZED
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define BATON_THREAD_SANITIZED
#endif
#endif

#ifdef BATON_LIBRARY
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" [[gnu::weak]] void __tsan_acquire(void* address);
extern "C" [[gnu::weak]] void __tsan_release(void* address);
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
#endif

// Everything here is always inlined, or the linker could give the library the program's version.
namespace baton::detail {

#if defined(BATON_LIBRARY) && !defined(BATON_THREAD_SANITIZED)
// Whether ThreadSanitizer runs, and cannot see this code.
[[gnu::always_inline]] inline bool must_announce() noexcept {
    return BATON_IF_TOOL(tool::sanitizer, &__tsan_acquire != nullptr);
}

// The address is only a key, and need not be valid any more.
[[gnu::always_inline]] inline void announce_acquire(const void* key) noexcept {
    if (must_announce())
        __tsan_acquire(const_cast<void*>(key));  // NOLINT(clang-analyzer-core.CallAndMessage)
}

[[gnu::always_inline]] inline void announce_release(const void* key) noexcept {
    if (must_announce())
        __tsan_release(const_cast<void*>(key));
}
#else
[[gnu::always_inline]] inline bool must_announce() noexcept {
    return false;
}
[[gnu::always_inline]] inline void announce_acquire(const void* /*key*/) noexcept {}
[[gnu::always_inline]] inline void announce_release(const void* /*key*/) noexcept {}
#endif

template <class T>
class sync_atomic {
public:
    constexpr sync_atomic() noexcept = default;
    constexpr explicit sync_atomic(T value) noexcept : word_(value) {}

    template <order Order>
    [[gnu::always_inline]] T load(order_tag<Order> tag) const noexcept {
        return after(word_.load(tag), tag);
    }

    template <order Order>
    [[gnu::always_inline]] void store(T value, order_tag<Order> tag) noexcept {
        before(tag).store(value, tag);
    }

    template <order Order>
    [[gnu::always_inline]] T exchange(T value, order_tag<Order> tag) noexcept {
        return after(before(tag).exchange(value, tag), tag);
    }

    template <order Order>
    [[gnu::always_inline]] bool compare_exchange(T& expected, T desired,
                                                 order_tag<Order> tag) noexcept {
        // With the branch first, the processor's flags need not be kept across the announcement.
        if (before(tag).compare_exchange(expected, desired, tag))
            return after(true, tag);
        return after(false, tag);
    }

    template <order Order>
    [[gnu::always_inline]] T fetch_add(T addend, order_tag<Order> tag) noexcept {
        return after(before(tag).fetch_add(addend, tag), tag);
    }

    template <order Order>
    [[gnu::always_inline]] T fetch_sub(T subtrahend, order_tag<Order> tag) noexcept {
        return after(before(tag).fetch_sub(subtrahend, tag), tag);
    }

    // For sleeping on the word, which orders nothing.
    atomic<T>& unannounced() noexcept { return word_; }

private:
    template <order Order>
    [[gnu::always_inline]] atomic<T>& before(order_tag<Order>) noexcept {
        if constexpr (Order != order::relaxed && Order != order::acquire)
            announce_release(this);
        return word_;
    }

    template <class Result, order Order>
    [[gnu::always_inline]] Result after(Result result, order_tag<Order>) const noexcept {
        if constexpr (Order != order::relaxed && Order != order::release)
            announce_acquire(this);
        return result;
    }

    atomic<T> word_;
};

}  // namespace baton::detail
