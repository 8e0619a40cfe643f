// What code compiled with -fsanitize=thread calls at each access to memory. `baton++ -explore`
// links these in place of ThreadSanitizer. The names and signatures are those of its
// tsan_interface.h.
//
// Each atomic operation is done as seq_cst, which serves for any order that was asked for.
#include <baton/detail/switch_point.h>
#include <sched.h>

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace {

using baton::detail::step_kind;

[[gnu::always_inline]] inline void touch(step_kind kind, const volatile void* address) noexcept {
    if (baton::detail::is_explored())
        baton::detail::note_step(kind, const_cast<const void*>(address));
}

// One that will change nothing counts as a read, so that a loop of test-and-set is seen to spin.
template <class T>
void touch_to_store(volatile T* word, T value) noexcept {
    touch(__atomic_load_n(word, __ATOMIC_RELAXED) == value ? step_kind::read : step_kind::write,
          word);
}

template <class T>
bool swap_if_equal(volatile T* word, T* expected, T desired) noexcept {
    touch(__atomic_load_n(word, __ATOMIC_RELAXED) == *expected ? step_kind::write : step_kind::read,
          word);
    return __atomic_compare_exchange_n(word, expected, desired, false, __ATOMIC_SEQ_CST,
                                       __ATOMIC_SEQ_CST);
}

// A lock serves for the widest, since not every processor or link has them.
using wide = __uint128_t;

template <class Change>
wide change_wide(volatile wide* word, Change change) noexcept {
    static bool is_locked = false;
    while (__atomic_test_and_set(&is_locked, __ATOMIC_SEQ_CST))
        sched_yield();
    const wide before = *word;
    if (const wide after = change(before); after != before)
        *word = after;
    __atomic_clear(&is_locked, __ATOMIC_SEQ_CST);
    return before;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming,
// bugprone-macro-parentheses)
#define BATON_ACCESS(name, kind)         \
    void __tsan_##name(void* address) {  \
        touch(step_kind::kind, address); \
    }

#define BATON_ACCESSES(bytes)                 \
    BATON_ACCESS(read##bytes, read)           \
    BATON_ACCESS(write##bytes, write)         \
    BATON_ACCESS(unaligned_read##bytes, read) \
    BATON_ACCESS(unaligned_write##bytes, write)

#define BATON_FETCH(bits, T, operation)                                   \
    T __tsan_atomic##bits##_##operation(volatile T* word, T value, int) { \
        touch(step_kind::write, word);                                    \
        return __atomic_##operation(word, value, __ATOMIC_SEQ_CST);       \
    }

#define BATON_ATOMICS(bits, T)                                                                     \
    T __tsan_atomic##bits##_load(const volatile T* word, int) {                                    \
        touch(step_kind::read, word);                                                              \
        return __atomic_load_n(word, __ATOMIC_SEQ_CST);                                            \
    }                                                                                              \
    void __tsan_atomic##bits##_store(volatile T* word, T value, int) {                             \
        touch(step_kind::write, word);                                                             \
        __atomic_store_n(word, value, __ATOMIC_SEQ_CST);                                           \
    }                                                                                              \
    T __tsan_atomic##bits##_exchange(volatile T* word, T value, int) {                             \
        touch_to_store(word, value);                                                               \
        return __atomic_exchange_n(word, value, __ATOMIC_SEQ_CST);                                 \
    }                                                                                              \
    int __tsan_atomic##bits##_compare_exchange_strong(volatile T* word, T* expected, T desired,    \
                                                      int, int) {                                  \
        return swap_if_equal(word, expected, desired);                                             \
    }                                                                                              \
    int __tsan_atomic##bits##_compare_exchange_weak(volatile T* word, T* expected, T desired, int, \
                                                    int) {                                         \
        return swap_if_equal(word, expected, desired);                                             \
    }                                                                                              \
    T __tsan_atomic##bits##_compare_exchange_val(volatile T* word, T expected, T desired, int,     \
                                                 int) {                                            \
        swap_if_equal(word, &expected, desired);                                                   \
        return expected;                                                                           \
    }                                                                                              \
    BATON_FETCH(bits, T, fetch_add)                                                                \
    BATON_FETCH(bits, T, fetch_sub)                                                                \
    BATON_FETCH(bits, T, fetch_and)                                                                \
    BATON_FETCH(bits, T, fetch_or)                                                                 \
    BATON_FETCH(bits, T, fetch_xor)                                                                \
    BATON_FETCH(bits, T, fetch_nand)

extern "C" {

BATON_ACCESSES(1)
BATON_ACCESSES(2)
BATON_ACCESSES(4)
BATON_ACCESSES(8)
BATON_ACCESSES(16)
BATON_ATOMICS(8, std::uint8_t)
BATON_ATOMICS(16, std::uint16_t)
BATON_ATOMICS(32, std::uint32_t)
BATON_ATOMICS(64, std::uint64_t)

wide __tsan_atomic128_load(const volatile wide* word, int) {
    touch(step_kind::read, word);
    return change_wide(const_cast<volatile wide*>(word), [](wide same) { return same; });
}

wide __tsan_atomic128_exchange(volatile wide* word, wide value, int) {
    touch(step_kind::write, word);
    return change_wide(word, [=](wide) { return value; });
}

void __tsan_atomic128_store(volatile wide* word, wide value, int order) {
    __tsan_atomic128_exchange(word, value, order);
}

wide __tsan_atomic128_fetch_add(volatile wide* word, wide value, int) {
    touch(step_kind::write, word);
    return change_wide(word, [=](wide before) { return before + value; });
}

wide __tsan_atomic128_fetch_sub(volatile wide* word, wide value, int order) {
    return __tsan_atomic128_fetch_add(word, -value, order);
}

wide __tsan_atomic128_compare_exchange_val(volatile wide* word, wide expected, wide desired, int,
                                           int) {
    touch(step_kind::write, word);
    return change_wide(word, [=](wide before) { return before == expected ? desired : before; });
}

int __tsan_atomic128_compare_exchange_strong(volatile wide* word, wide* expected, wide desired, int,
                                             int) {
    const wide wanted = *expected;
    return (*expected = __tsan_atomic128_compare_exchange_val(word, wanted, desired, 0, 0)) ==
           wanted;
}

int __tsan_atomic128_compare_exchange_weak(volatile wide* word, wide* expected, wide desired, int,
                                           int) {
    return __tsan_atomic128_compare_exchange_strong(word, expected, desired, 0, 0);
}

void __tsan_read_range(void* start, std::size_t) {
    touch(step_kind::read, start);
}
void __tsan_write_range(void* start, std::size_t) {
    touch(step_kind::write, start);
}
void __tsan_atomic_thread_fence(int) {
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

void* __tsan_memcpy(void* to, const void* from, std::size_t size) {
    touch(step_kind::write, to);
    return std::memcpy(to, from, size);
}

void* __tsan_memmove(void* to, const void* from, std::size_t size) {
    touch(step_kind::write, to);
    return std::memmove(to, from, size);
}

void* __tsan_memset(void* to, int byte, std::size_t size) {
    touch(step_kind::write, to);
    return std::memset(to, byte, size);
}

// These tell of nothing that another task could see.
void __tsan_init() {}
void __tsan_func_entry(void*) {}
void __tsan_func_exit() {}
void __tsan_vptr_read(void**) {}
void __tsan_vptr_update(void**, void*) {}
void __tsan_atomic_signal_fence(int) {}
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming,
// bugprone-macro-parentheses)
