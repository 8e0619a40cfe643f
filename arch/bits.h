// Moves a value in and out of a whole register, for back ends whose instructions compare all of it.
// Compilers leave the upper bits of a narrow assembly operand undefined.
#pragma once

#include <cstdint>
#include <type_traits>

namespace baton::detail::arch {

template <class T>
using unsigned_like = std::conditional_t<
    sizeof(T) == 1, std::uint8_t,
    std::conditional_t<sizeof(T) == 2, std::uint16_t,
                       std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>>>;

template <class T>
std::uint64_t zero_extended(T value) noexcept {
    return __builtin_bit_cast(unsigned_like<T>, value);
}

template <class T>
std::int64_t sign_extended(T value) noexcept {
    return __builtin_bit_cast(std::make_signed_t<unsigned_like<T>>, value);
}

template <class T>
T truncated(std::uint64_t bits) noexcept {
    return __builtin_bit_cast(T, static_cast<unsigned_like<T>>(bits));
}

}  // namespace baton::detail::arch
