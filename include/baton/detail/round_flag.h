// A number that one party publishes and others wait for: they spin briefly, and then park.
#pragma once

#include <baton/arch/cpu.h>
#include <baton/detail/api.h>
#include <baton/detail/sync_atomic.h>

#include <cstdint>

namespace baton::detail {

class alignas(arch::cache_line) round_flag {
public:
    // Rounds count in twos, and wrap.
    static constexpr std::uint32_t one_round = 2;

    // Acquire: pairs with the release in publish().
    std::uint32_t round() const noexcept { return word_.load(acquire) & ~has_sleepers; }

    void publish(std::uint32_t round) noexcept;
    // The barrier is for the profiler.
    void wait_for(std::uint32_t wanted, const void* barrier) noexcept;

private:
    static constexpr std::uint32_t has_sleepers = 1;

    sync_atomic<std::uint32_t> word_;
};

}  // namespace baton::detail
