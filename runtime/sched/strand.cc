#include "sched/strand.h"

#include <sys/mman.h>

#include <mutex>
#include <new>

#include "base/errno_guard.h"
#include "base/spin_lock.h"
#include "sanitizers/roots.h"

namespace baton::detail {
namespace {

spin_lock free_records_lock;
strand* free_records = nullptr;

// From mmap, not malloc (SHORT-HOLD).
bool add_records() noexcept {
    const errno_guard keep;
    void* memory = sanitizers::map_lasting_root(sizeof(record_block));
    if (memory == MAP_FAILED)
        return false;
    auto* block = ::new (memory) record_block;
    block->older = newest_record_block.load(relaxed);
    block->first_number += block->older ? block->older->first_number - 1 + record_block::size : 0;
    newest_record_block.store(block, release);
    for (std::size_t index = record_block::size; index-- != 0;) {
        block->records[index].next = free_records;
        free_records = &block->records[index];
    }
    return true;
}

strand* pop_free_record() noexcept {
    if (!free_records && !add_records())
        return nullptr;
    strand* record = free_records;
    free_records = record->next;
    return record;
}

void push_free_record(strand& record) noexcept {
    record.next = free_records;
    free_records = &record;
}

}  // namespace

constinit atomic<const record_block*> newest_record_block;

bool is_record(const void* address) noexcept {
    const record_block* block = address ? newest_record_block.load(acquire) : nullptr;
    while (block &&
           reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(block) >=
               sizeof block->records)
        block = block->older;
    return block != nullptr;
}

strand* take_record() noexcept {
    const std::lock_guard hold(free_records_lock);
    return pop_free_record();
}

void give_record(strand& record) noexcept {
    const std::lock_guard hold(free_records_lock);
    push_free_record(record);
}

bool record_cache::refill() noexcept {
    const std::lock_guard hold(free_records_lock);
    while (count_ < batch) {
        strand* record = pop_free_record();
        if (!record)
            break;
        record->next = records_;
        records_ = record;
        ++count_;
    }
    return count_ != 0;
}

void record_cache::spill(std::size_t count) noexcept {
    const std::lock_guard hold(free_records_lock);
    for (; count != 0; --count)
        push_free_record(*take());
}

message describe(const strand& who) noexcept {
    if (!who.is_task())
        return message("a plain thread");
    const char* name = who.shown_name();
    return name ? message("task \"%.200s\"", name) : message("an unnamed task");
}

message describe_site(const char* verb, call_site site) noexcept {
    return site.file ? message("\n  %s at %s:%d", verb, site.file, site.line) : message("%s", "");
}

}  // namespace baton::detail
