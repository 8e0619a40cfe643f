// malloc_stats, and the warning about unfreed storage.
#include "ucpp/library/heap.h"

#include <baton/arch/atomic.h>
#include <baton/ucpp/uBaton/heap.h>
#include <cxxabi.h>

#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <locale>

#include "ucpp/program.h"

namespace baton::detail::ucpp {
namespace {

atomic<int> statistics_fd{STDERR_FILENO};

// The totals at the last malloc_stats_clear().
struct {
    atomic<std::size_t> allocations, bytes_allocated, frees, bytes_freed;
} cleared;

std::optional<heap_totals> totals_if_watched() {
    return watched_heap ? watched_heap() : std::nullopt;
}

template <class... Streams>
void imbue_classic(Streams&... streams) {
    // An untouched stream is left alone: programs point cin at buffers that are gone by now.
    ((streams.getloc() == std::locale::classic() ? void() : void(streams.imbue({}))), ...);
}

// The standard library never destroys these locales, and they own facets that the program made.
void release_locales() {
    const std::ios::Init streams;
    std::locale::global(std::locale::classic());
    imbue_classic(std::cin, std::cout, std::cerr, std::clog, std::wcin, std::wcout, std::wcerr,
                  std::wclog);
}

void warn_of_unfreed(void* /*unused*/) {
    const auto before = totals_if_watched();
    // A worker's thread never ends, so what its thread_local objects own would look unfreed.
    if (!before || before->allocations == before->frees || has_live_thread_locals())
        return;
    release_locales();
    const heap_totals totals = totals_if_watched().value_or(heap_totals{});
    const std::size_t bytes = totals.bytes_allocated - totals.bytes_freed;
    const std::size_t allowed = malloc_unfreed();
    if (bytes <= allowed)
        return;
    const std::size_t blocks = totals.allocations - totals.frees;
    std::fflush(stdout);
    warn(
        "warning: the program ended with %zu bytes of storage allocated but not freed (%zu "
        "block%s)\n"
        "  free it, or define malloc_unfreed() to return how much is intended",
        bytes - allowed, blocks, blocks == 1 ? "" : "s");
}

}  // namespace

void report_heap_at_exit() noexcept {
    if (std::getenv("MALLOC_STATS"))
        heap_stats();
    // Registered this late, it runs after the destructors of the shared libraries too.
    if (!is_exiting())
        abi::__cxa_atexit(warn_of_unfreed, nullptr, nullptr);
}

}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using baton::detail::relaxed;

void heap_stats() noexcept {
    const int fd = ucpp::statistics_fd.load(relaxed);
    const auto totals = ucpp::totals_if_watched();
    const auto heap = mallinfo2();
    dprintf(fd, "Heap statistics:\n  process    %zu bytes in use, %zu free, %zu in mappings\n",
            heap.uordblks, heap.fordblks, heap.hblkhd);
    if (!totals)
        return;
    dprintf(fd, "  allocated  %zu calls, %zu bytes\n  freed      %zu calls, %zu bytes\n",
            totals->allocations - ucpp::cleared.allocations.load(relaxed),
            totals->bytes_allocated - ucpp::cleared.bytes_allocated.load(relaxed),
            totals->frees - ucpp::cleared.frees.load(relaxed),
            totals->bytes_freed - ucpp::cleared.bytes_freed.load(relaxed));
}

int malloc_stats_fd(int descriptor) noexcept {
    return ucpp::statistics_fd.exchange(descriptor, relaxed);
}

void malloc_stats_clear() noexcept {
    const auto totals = ucpp::totals_if_watched().value_or(ucpp::heap_totals{});
    ucpp::cleared.allocations.store(totals.allocations, relaxed);
    ucpp::cleared.bytes_allocated.store(totals.bytes_allocated, relaxed);
    ucpp::cleared.frees.store(totals.frees, relaxed);
    ucpp::cleared.bytes_freed.store(totals.bytes_freed, relaxed);
}

[[gnu::weak]] std::size_t malloc_unfreed() {
    return 0;
}
