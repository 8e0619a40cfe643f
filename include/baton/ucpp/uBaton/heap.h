// What μC++ adds to <malloc.h>. The heap itself is the C library's.
#pragma once

#include <malloc.h>

#include "base.h"

extern "C" {

// The label sends μC++ sources, and no others, to a version that obeys the two routines below.
// NOLINTNEXTLINE(readability-redundant-declaration)
void malloc_stats() noexcept __asm__("heap_stats");
U_BATON_API void heap_stats() noexcept;
// Returns the descriptor that it replaces.
U_BATON_API int malloc_stats_fd(int descriptor) noexcept;
U_BATON_API void malloc_stats_clear() noexcept;

// A program may define it: how many bytes it leaves unfreed on purpose.
U_BATON_API std::size_t malloc_unfreed();
}

namespace uBaton {

// A product that overflows becomes a size that no allocation can have.
inline std::size_t array_bytes(std::size_t count, std::size_t size) {
    std::size_t bytes = 0;
    return __builtin_mul_overflow(count, size, &bytes) ? __PTRDIFF_MAX__ : bytes;
}

}  // namespace uBaton

// These are templates for the same reason as convert.

template <int = 0>
void* aalloc(std::size_t count, std::size_t size) {
    return malloc(uBaton::array_bytes(count, size));
}

template <int = 0>
void* amemalign(std::size_t alignment, std::size_t count, std::size_t size) {
    return memalign(alignment, uBaton::array_bytes(count, size));
}

template <int = 0>
void* cmemalign(std::size_t alignment, std::size_t count, std::size_t size) {
    void* block = amemalign(alignment, count, size);
    return block ? __builtin_memset(block, 0, count * size) : nullptr;
}

// As realloc, but the contents are lost.
template <int = 0>
void* resize(void* block, std::size_t size) {
    free(block);
    return malloc(size);
}
