#pragma once

#include <baton/detail/bad_count.h>
#include <baton/detail/deadline.h>
#include <baton/detail/wait_queue.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace baton {

namespace detail {

class section;

// The state is the number of permits and the `queued` flag. A release hands its permits to the
// waiters first, so a permit is free only while nobody waits for it, and nobody can overtake.
class permit_queue {
public:
    static constexpr std::uintptr_t queued = 2;
    static constexpr std::uintptr_t one_permit = 4;
    static constexpr std::ptrdiff_t most_permits = PTRDIFF_MAX / one_permit;

    constexpr permit_queue(wait_kind kind, std::ptrdiff_t permits) noexcept
        : queue_(kind, static_cast<std::uintptr_t>(permits) * one_permit) {}

    static constexpr wait_kind kind_for(std::ptrdiff_t permits) noexcept {
        return permits == 1 ? wait_kind::semaphore_as_lock : wait_kind::semaphore;
    }

    void take() noexcept {
        if (!take_fast())
            take_slow();
    }

    bool take(deadline limit) noexcept { return take_fast() || take_slow(limit); }

    // Acquire: pairs with the release in give().
    bool take_fast() noexcept {
        switch_point();
        const std::uintptr_t state = queue_.state(relaxed);
        return state >= one_permit && queue_.try_change(state, state - one_permit, acquire);
    }

    void give(std::ptrdiff_t count) {
        const std::uintptr_t state = queue_.state(relaxed);
        // The slow path has the switch points.
        const bool simple = (state & queued) == 0 && !is_explored() && count >= 0 &&
                            count <= most_permits - static_cast<std::ptrdiff_t>(state / one_permit);
        const std::uintptr_t added = static_cast<std::uintptr_t>(count) * one_permit;
        if (!simple || !queue_.try_change(state, state + added, release))
            count == 1 ? give_slow() : give_slow(count);
    }

    BATON_API std::ptrdiff_t count() const noexcept;

    // For the runtime's other layers. A waiter can leave a note, and can give `opened` a permit
    // once it has its place in this queue.
    bool take_noting(deadline limit, std::uintptr_t note, permit_queue* opened) noexcept;
    // Reports show `whole` as the object that it waits for.
    bool take_as_part_of(const void* whole, deadline limit) noexcept;
    std::optional<std::uintptr_t> first_note() const noexcept;
    void give_one(section& inside) noexcept;

private:
    inline bool take_or_park(deadline limit, std::uintptr_t note, permit_queue* opened,
                             const void* shown) noexcept;
    inline bool take_or_contend(deadline limit, std::uintptr_t note, permit_queue* opened) noexcept;
    inline bool give_if_room(std::ptrdiff_t count) noexcept;

    // Without an argument: no limit, and one permit. Those cases are compiled on their own.
    BATON_HOT_API void take_slow() noexcept;
    BATON_HOT_API void give_slow();
    BATON_HOT_API bool take_slow(deadline limit) noexcept;
    BATON_HOT_API void give_slow(std::ptrdiff_t count);

    mutable wait_queue queue_;
};

}  // namespace detail

// As std::counting_semaphore, for tasks and plain threads. Waiters are served in the order in which
// they came. A count below zero or above max() throws std::invalid_argument.
class semaphore {
public:
    constexpr explicit semaphore(std::ptrdiff_t permits)
        : permits_(detail::permit_queue::kind_for(permits), permits) {
        if (permits < 0 || permits > max())
            detail::reject_count("a semaphore cannot start at", permits);
    }

    static constexpr std::ptrdiff_t max() noexcept { return detail::permit_queue::most_permits; }

    void acquire() noexcept {
        permits_.take();
        BATON_KEEP_FRAME();
    }

    bool try_acquire() noexcept { return permits_.take(detail::at_once); }

    template <class Rep, class Period>
    bool try_acquire_for(std::chrono::duration<Rep, Period> timeout) {
        return permits_.take_fast() || permits_.take(detail::deadline_after(timeout));
    }

    template <class Clock, class Duration>
    bool try_acquire_until(std::chrono::time_point<Clock, Duration> when) {
        return detail::attempt_until(when, [this](auto limit) { return permits_.take(limit); });
    }

    void release(std::ptrdiff_t count = 1) { permits_.give(count); }

    // The free permits, or minus the number of waiters.
    std::ptrdiff_t count() const noexcept { return permits_.count(); }

private:
    detail::permit_queue permits_;
};

}  // namespace baton
