#include "sched/strand.h"

#include <sys/mman.h>

#include <mutex>
#include <new>

#include "base/errno_guard.h"
#include "base/spin_lock.h"

namespace baton::detail {
namespace {

spin_lock free_records_lock;
strand* free_records = nullptr;

// From mmap, not malloc (SHORT-HOLD).
bool add_records() noexcept {
    constexpr std::size_t count = 256;
    const errno_guard keep;
    void* memory = mmap(nullptr, count * sizeof(strand), PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    if (memory == MAP_FAILED)
        return false;
    for (std::size_t index = count; index-- != 0;) {
        auto* record = ::new (static_cast<strand*>(memory) + index) strand;
        record->next = free_records;
        free_records = record;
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
    const char* name = who.layer ? who.layer->name() : who.name;
    return name ? message("task \"%.200s\"", name) : message("an unnamed task");
}

message describe_site(const char* verb, call_site site) noexcept {
    return site.file ? message("\n  %s at %s:%d", verb, site.file, site.line) : message("%s", "");
}

}  // namespace baton::detail
