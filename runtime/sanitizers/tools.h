// Which checking tool the program runs under. The library is not built for any: a sanitizer's
// functions are weak symbols here, which are null unless the program was linked with it.
#pragma once

#include <baton/arch/cpu.h>
#include <baton/detail/sync_atomic.h>

#include <array>
#include <cstddef>
#include <cstdint>

// As in the sanitizers' own headers, which a compiler need not have installed.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** fake_stack, const void* bottom,
                                                  std::size_t size);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* fake_stack, const void** old_bottom,
                                                   std::size_t* old_size);
[[gnu::weak]] void* __asan_region_is_poisoned(void* start, std::size_t size);
[[gnu::weak]] void __asan_unpoison_memory_region(const volatile void* start, std::size_t size);
[[gnu::weak]] void __lsan_register_root_region(const void* start, std::size_t size);
[[gnu::weak]] void __lsan_unregister_root_region(const void* start, std::size_t size);
[[gnu::weak]] void* __tsan_get_current_fiber();
[[gnu::weak]] void* __tsan_create_fiber(unsigned flags);
[[gnu::weak]] void __tsan_destroy_fiber(void* fiber);
[[gnu::weak]] void __tsan_switch_to_fiber(void* fiber, unsigned flags);
[[gnu::weak]] void __tsan_set_fiber_name(void* fiber, const char* name);
[[gnu::weak]] void __tsan_ignore_thread_begin();
[[gnu::weak]] void __tsan_ignore_thread_end();
[[gnu::weak]] void AnnotateIgnoreSyncBegin(const char* file, int line);
[[gnu::weak]] void AnnotateIgnoreSyncEnd(const char* file, int line);
[[gnu::weak]] void AnnotateBenignRaceSized(const char* file, int line, const volatile void* start,
                                           std::size_t size, const char* description);
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

namespace baton::detail::sanitizers {

// Whether ThreadSanitizer checks the library itself, as in Baton's own tests.
#ifdef BATON_THREAD_SANITIZED
inline constexpr bool checks_own_races = true;
#else
inline constexpr bool checks_own_races = false;
#endif

inline bool has_asan() noexcept {
    return &__asan_region_is_poisoned != nullptr;
}

inline bool has_lsan() noexcept {
    return &__lsan_register_root_region != nullptr;
}

inline bool has_tsan() noexcept {
    return &__tsan_create_fiber != nullptr;
}

// The numbers are from valgrind.h and memcheck.h, and part of Valgrind's ABI.
enum class valgrind_request : std::uintptr_t {
    is_running = 0x1001,
    discard_translations = 0x1002,
    register_stack = 0x1501,
    deregister_stack = 0x1502,
    make_undefined = 0x4d430001,
};

// Zero without Valgrind.
inline std::uintptr_t ask_valgrind(valgrind_request what, std::uintptr_t first = 0,
                                   std::uintptr_t second = 0) noexcept {
    const std::array<std::uintptr_t, 6> words{static_cast<std::uintptr_t>(what), first, second};
    return arch::valgrind_call(words.data());
}

inline bool has_valgrind() noexcept {
    return ask_valgrind(valgrind_request::is_running) != 0;
}

// ThreadSanitizer intercepts the library's calls of the C library, and takes them for the running
// task's. For a scope, this keeps the scheduler's calls from ordering tasks or racing for them.
class on_behalf_of_nobody {
public:
    on_behalf_of_nobody() noexcept {
        if (must_announce()) {
            __tsan_ignore_thread_begin();
            AnnotateIgnoreSyncBegin(__FILE__, __LINE__);
        }
    }

    on_behalf_of_nobody(const on_behalf_of_nobody&) = delete;
    on_behalf_of_nobody& operator=(const on_behalf_of_nobody&) = delete;

    ~on_behalf_of_nobody() {
        if (must_announce()) {
            AnnotateIgnoreSyncEnd(__FILE__, __LINE__);
            __tsan_ignore_thread_end();
        }
    }
};

}  // namespace baton::detail::sanitizers
