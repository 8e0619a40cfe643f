// Wait queues found by address, as the kernel's futexes are, for primitives with no room for one.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/wait_queue.h>

#include <cstdint>

namespace baton::detail {

// Parks while `word` holds `expected`. It may return early.
void park_at(const atomic<std::uint32_t>& word, std::uint32_t expected, wait_kind kind) noexcept;

// These use only the address, so the word may be gone.
void unpark_one_at(const void* word) noexcept;
void unpark_all_at(const void* word) noexcept;

}  // namespace baton::detail
