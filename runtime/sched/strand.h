// The record of a task or of a plain thread.
//
// Invariant TYPE-STABLE: records are reused but never freed. So a stale pointer, as in a park
// ticket or in a spinner's copy of a lock's owner, can always be read.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/arch/cpu.h>
#include <baton/detail/list.h>
#include <baton/detail/task_frame.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <exception>

#include "base/errors.h"
#include "base/futex.h"
#include "sched/parker.h"
#include "sched/timer_wheel.h"

namespace baton::detail {

class scheduler;
class stack_pool;
struct carrier;
struct coroutine_state;
struct local_value;
struct stack;
struct strand;
struct worker;
namespace trace {
struct wait_account;
}

// More about a wait than its kind and its object. The texts are literals.
struct wait_details {
    // It is followed by the members.
    const char* action = nullptr;
    std::array<const char*, 4> members{};
    // Who must act for the wait to end. It may be no strand's address at all.
    const strand* holder = nullptr;
    // What it must do is end.
    bool awaits_end = false;
};

// What a language layer keeps on a strand. It knows better what the task waits for, and which
// stacks it runs on. These calls must not allocate.
class guest {
public:
    // For a task that is blocked, and cannot go on meanwhile.
    virtual void explain_wait(wait_kind kind, wait_details& details) const noexcept = 0;
    // Reports a fault that is an overflow of one of its stacks, and returns whether it was one.
    virtual bool explain_fault(const void* address) const noexcept = 0;
    // Of the stack that the calling task is on.
    virtual const std::byte* stack_bottom() const noexcept = 0;

protected:
    ~guest() = default;
};

struct start_state {
    arch::float_state float_state;
    // Zero unless the profiler is timing its wait for a worker, which then stands for that many.
    std::int64_t spawned_at;
    std::uint32_t stride;
};

struct alignas(64) strand : list_link<strand> {
    static constexpr std::int32_t unpinned = -1;

    // Values of `joiner`, besides the address of the strand that waits.
    static constexpr std::uintptr_t unjoined = 0;
    static constexpr std::uintptr_t detached = 1;
    static constexpr std::uintptr_t finished = 2;

    strand() noexcept : first{} {}

    bool is_task() const noexcept { return runtime != nullptr; }

    // Null if it has none.
    const char* shown_name() const noexcept {
        const char* other = alias.load(relaxed);
        return other ? other : name;
    }

    // A hint, for a spinner. A plain thread counts as running unless it waits in Baton.
    bool seems_to_run() const noexcept { return !context.load(relaxed) && !bell.has_sleeper(); }

    // Null while it runs, and before its start. The switch stores it last (see dispatch.cc). A
    // plain thread has one while it waits, only to be inspected.
    atomic<void*> context;
    // The thread that runs it, or did last.
    carrier* host = nullptr;
    scheduler* runtime = nullptr;
    // Its place in the order of arrival at a ready queue. Zero from when it runs until it is ready.
    atomic<std::uint64_t> ticket;
    // The worker whose queue holds it, while it has not started and is not pinned.
    atomic<worker*> unstarted_on;
    std::int32_t pinned_to = unpinned;
    bool started = false;
    bool has_setpark = false;
    // It waits for a worker with its own thread (preemption.h).
    atomic<bool> is_stopped;
    bool blocking_is_forbidden = false;

    const frame_type* type = nullptr;
    void* frame = nullptr;
    stack_pool* stacks = nullptr;
    stack* own_stack = nullptr;
    atomic<std::uintptr_t> joiner;
    // Null unless the profiler is timing its wait.
    atomic<trace::wait_account*> account;
    std::exception_ptr error;
    local_value* locals = nullptr;

    coroutine_state* coroutine = nullptr;
    // For the public setpark. The runtime's own waits have other parkers, and leave this one be.
    parker own_parker;
    // Where its kernel thread sleeps.
    doorbell bell;
    // The no_preemption guards that it is in.
    std::uint32_t preemption_holds = 0;
    // Owned; null if it has none.
    char* name = nullptr;
    call_site site;
    guest* layer = nullptr;
    // The locks that it holds and that belong to its kernel thread. While it has one, it waits
    // together with that thread (preemption.h).
    std::uint32_t thread_bonds = 0;

    // For reports. A task is live from its start to its end, and a plain thread once it uses Baton.
    atomic<bool> is_live;
    atomic<wait_kind> waits_for;
    atomic<const void*> waits_on;
    // The name that its layer calls it by. Not owned.
    atomic<const char*> alias;

    union {
        // Until it starts.
        start_state first;
        // Here and not on its stack, where every move in the wheel would touch another page.
        timer alarm;
    };

    // Holds the frame, if it fits.
    alignas(16) std::byte small_frame[64];
};

static_assert(sizeof(strand) == 320, "a parked task's memory is counted in docs/architecture.md");

// Records are made in blocks. A record's number, which reports show, never changes.
struct record_block {
    static constexpr std::size_t size = 255;

    std::array<strand, size> records;
    const record_block* older = nullptr;
    std::size_t first_number = 1;
};

extern atomic<const record_block*> newest_record_block;

// Calls visit(record, number) for every record, in use or not.
template <class Visit>
void for_each_record(Visit visit) {
    // Acquire: pairs with the release in add_records().
    for (const record_block* block = newest_record_block.load(acquire); block;
         block = block->older) {
        for (std::size_t index = 0; index < record_block::size; ++index)
            visit(block->records[index], block->first_number + index);
    }
}

bool is_record(const void* address) noexcept;

// As `task "Courier"`, `an unnamed task` or `a plain thread`.
message describe(const strand& who) noexcept;

// As "\n  spawned at depot.cc:41", or nothing if the place is not known.
message describe_site(const char* verb, call_site site) noexcept;

// The process's free records. take() returns null if there is no memory.
strand* take_record() noexcept;
void give_record(strand& record) noexcept;

// A worker's own free records.
class record_cache {
public:
    record_cache() noexcept = default;
    record_cache(const record_cache&) = delete;
    record_cache& operator=(const record_cache&) = delete;
    ~record_cache() { spill(count_); }

    bool empty() const noexcept { return count_ == 0; }

    strand* take() noexcept {
        if (count_ == 0 && !refill()) [[unlikely]]
            return nullptr;
        strand* taken = records_;
        records_ = taken->next;
        --count_;
        return taken;
    }

    void give(strand& record) noexcept {
        record.next = records_;
        records_ = &record;
        if (++count_ > 4 * batch) [[unlikely]]
            spill(batch);
    }

private:
    static constexpr std::size_t batch = 64;

    bool refill() noexcept;
    void spill(std::size_t count) noexcept;

    strand* records_ = nullptr;
    std::size_t count_ = 0;
};

// Destroys the caller's task-local values.
void destroy_locals(strand& self) noexcept;

}  // namespace baton::detail
