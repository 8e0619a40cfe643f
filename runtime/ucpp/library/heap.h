// The program's use of the heap.
#pragma once

#include <cstddef>
#include <optional>

namespace baton::detail::ucpp {

struct heap_totals {
    std::size_t allocations = 0;
    std::size_t bytes_allocated = 0;
    std::size_t frees = 0;
    std::size_t bytes_freed = 0;
};

// In heap_watch.cc, which only a link with -debug and no sanitizer has. Otherwise they are null.
[[gnu::weak]] void start_heap_watch() noexcept;
// Empty if the watch could not start.
[[gnu::weak]] std::optional<heap_totals> watched_heap() noexcept;
// Whether some thread has a thread_local object that it has yet to destroy.
[[gnu::weak]] bool has_live_thread_locals() noexcept;

// After the program's last destructor: warns of what it has not freed.
void report_heap_at_exit() noexcept;

}  // namespace baton::detail::ucpp
