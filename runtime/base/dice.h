#pragma once

#include <cstdint>

namespace baton::detail {

// SplitMix64.
class dice {
public:
    explicit dice(std::uint64_t seed) noexcept : state_(seed) {}

    std::uint64_t roll() noexcept {
        std::uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
        mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
        return mixed ^ (mixed >> 31);
    }

    bool hits(double chance) noexcept {
        return static_cast<double>(roll() >> 11) < chance * 0x1p53;
    }

private:
    std::uint64_t state_;
};

}  // namespace baton::detail
