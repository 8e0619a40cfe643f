#pragma once

#include <baton/detail/spinning.h>

#include <cstdint>

namespace baton {

// First come, first served. Waiters spin briefly and then yield; they never park.
class ticket_lock : detail::watched_lock<detail::wait_kind::spin_lock> {
public:
    // Acquire, here and below: pairs with the release in unlock().
    void lock() noexcept {
        before_lock();
        const std::uint64_t seen = word_.fetch_add(one_party, detail::acquire);
        if (parties_in(seen) == 0) [[likely]]
            return;
        const std::uint32_t ticket = serving_in(seen) + parties_in(seen);
        detail::contend("ticket_lock", this, [this, ticket] {
            detail::wait_for_turn(
                [=, this] { return serving_in(word_.load(detail::acquire)) == ticket; });
        });
    }

    bool try_lock() noexcept {
        return watched_try([this] {
            std::uint64_t seen = word_.load(detail::relaxed);
            return parties_in(seen) == 0 &&
                   word_.compare_exchange(seen, seen + one_party, detail::acquire);
        });
    }

    void unlock() noexcept {
        before_unlock();
        word_.fetch_add(one_turn - one_party, detail::release);
    }

private:
    // The word holds the ticket being served, above the number of parties that hold or want the
    // lock. So each step fetches its cache line once, and neither half carries into the other.
    static constexpr std::uint64_t one_party = 1;
    static constexpr std::uint64_t one_turn = std::uint64_t{1} << 32;

    static std::uint32_t parties_in(std::uint64_t word) noexcept {
        return static_cast<std::uint32_t>(word);
    }
    static std::uint32_t serving_in(std::uint64_t word) noexcept {
        return static_cast<std::uint32_t>(word / one_turn);
    }

    detail::atomic<std::uint64_t> word_;
};

}  // namespace baton
