// The sizes of the program's live blocks, by address.
//
// It takes no lock and never calls malloc: free() uses it, on any thread, and a task may be stopped
// anywhere inside. So it is a shadow of the address space, with a cell for every 32 bytes, which is
// the least distance between two of glibc's blocks. Under a denser allocator, blocks that share a
// cell count as freed.
//
// Relaxed is enough for the cells: the allocator orders one block's life before the next one's.
#pragma once

#include <baton/arch/atomic.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "base/errno_guard.h"
#include "ucpp/library/heap.h"

namespace baton::detail::ucpp {

class heap_ledger {
public:
    bool open() noexcept {
        // Release: pairs with the acquire in slot_of().
        directory_.store(map_zeroed<directory>(), release);
        return is_open();
    }

    void close() noexcept { directory_.store(nullptr, relaxed); }
    bool is_open() const noexcept { return directory_.load(relaxed) != nullptr; }

    void record(const void* block, std::size_t size) noexcept {
        atomic<region*>* slot = slot_of(block);
        region* own = slot ? find_or_add(*slot) : nullptr;
        if (!own)
            return;
        size = std::min<std::size_t>(size, UINT32_MAX - 1);
        own->replace(block, static_cast<std::uint32_t>(size + 1));
        own->allocations.fetch_add(1, relaxed);
        own->bytes_allocated.fetch_add(size, relaxed);
    }

    // Returns its size, if it was recorded.
    std::optional<std::size_t> forget(const void* block) noexcept {
        const atomic<region*>* slot = slot_of(block);
        region* own = slot ? slot->load(acquire) : nullptr;
        if (!own || own->cell_of(block).load(relaxed) == 0)
            return std::nullopt;
        return own->replace(block, 0);
    }

    heap_totals totals() const noexcept {
        heap_totals sum;
        for (const region* each = newest_.load(acquire); each; each = each->older) {
            sum.frees += each->frees.load(relaxed);
            sum.bytes_freed += each->bytes_freed.load(relaxed);
            sum.allocations += each->allocations.load(relaxed);
            sum.bytes_allocated += each->bytes_allocated.load(relaxed);
        }
        return sum;
    }

private:
    static constexpr std::size_t cell_span = 32;
    // That of one of glibc's arenas, so that threads seldom share a region's counters.
    static constexpr std::size_t region_span = std::size_t{64} << 20;
    static constexpr std::size_t address_span = std::size_t{1} << 48;

    struct region {
        atomic<std::uint32_t>& cell_of(const void* block) noexcept {
            return cells[reinterpret_cast<std::uintptr_t>(block) % region_span / cell_span];
        }

        // Counts the block that was there, if any, as freed.
        std::optional<std::size_t> replace(const void* block, std::uint32_t cell) noexcept {
            const std::uint32_t old = cell_of(block).exchange(cell, relaxed);
            if (old == 0)
                return std::nullopt;
            frees.fetch_add(1, relaxed);
            bytes_freed.fetch_add(old - 1, relaxed);
            return old - 1;
        }

        region* older;
        atomic<std::size_t> allocations, bytes_allocated, frees, bytes_freed;
        // A block's size plus one, or zero.
        std::array<atomic<std::uint32_t>, region_span / cell_span> cells;
    };

    using directory = std::array<atomic<region*>, address_span / region_span>;

    // Only the pages that are written cost memory.
    template <class Table>
    static Table* map_zeroed() noexcept {
        const errno_guard keep;
        void* memory = mmap(nullptr, sizeof(Table), PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (memory == MAP_FAILED)
            return nullptr;
        madvise(memory, sizeof(Table), MADV_NOHUGEPAGE);
        return static_cast<Table*>(memory);
    }

    atomic<region*>* slot_of(const void* block) const noexcept {
        directory* all = directory_.load(acquire);
        const auto address = reinterpret_cast<std::uintptr_t>(block);
        return all && block && address < address_span ? &(*all)[address / region_span] : nullptr;
    }

    region* find_or_add(atomic<region*>& slot) noexcept {
        region* found = slot.load(acquire);
        region* added = found ? nullptr : map_zeroed<region>();
        if (!added)
            return found;
        if (!slot.compare_exchange(found, added, acq_rel)) {
            munmap(added, sizeof(region));
            return found;
        }
        // Release: pairs with the acquire in totals().
        while (!newest_.compare_exchange(added->older, added, acq_rel)) {
        }
        return added;
    }

    atomic<directory*> directory_;
    atomic<region*> newest_;
};

}  // namespace baton::detail::ucpp
