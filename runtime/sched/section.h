// A section is a stretch of the runtime's own code, during which the calling thread has its worker
// to itself. A switch happens inside one, and the task that is switched to leaves it.
//
// The worker's lock is biased. Its owner enters millions of times a second, and visitors (thieves
// and the watchdog) are rare, so the owner uses no atomic operation and the visitor pays for both:
//
//   owner                          visitor, holding worker::lock
//     where = inside_by_bias         must_lock = true
//     (compiler fence)               heavy_fence()
//     if (must_lock)                 wait until where != inside_by_bias
//         where = inside
//         take worker::lock
//
// At least one of the two sees the other's store. must_lock then stays set, so that more visits
// need no fence, until the owner has entered many times with no visitor. Where there is no heavy
// fence it stays set for good.
//
// A task is never preempted inside a section, nor is its worker taken. So SHORT-HOLD applies: a
// section does not run the user's code, and takes no lock that a preempted task may hold, as
// malloc's, the loader's or LeakSanitizer's. Sections do not nest; a function that needs one takes
// a section&.
#pragma once

#include <baton/detail/identity.h>

#include <optional>

#include "sched/carrier.h"
#include "sched/strand.h"
#include "sched/worker.h"

namespace baton::detail {

void enter_with_lock(carrier& host) noexcept;
void leave_with_lock(carrier& host) noexcept;

template <class Slowly>
[[gnu::always_inline]] inline void enter_section(carrier& host, Slowly enter_slowly) noexcept {
    host.where.store(presence::inside_by_bias, relaxed);
    compiler_fence();
    // Relaxed: while this is false, nobody else has touched the worker.
    if (host.must_lock.load(relaxed)) [[unlikely]]
        enter_slowly();
    compiler_fence();
}

inline void enter_section(carrier& host) noexcept {
    enter_section(host, [&] { enter_with_lock(host); });
}

inline void leave_section(carrier& host) noexcept {
    if (host.holds_lock) [[unlikely]]
        return leave_with_lock(host);
    // Release: pairs with the acquire in visit.
    host.where.store(presence::outside, release);
}

class section {
public:
    [[gnu::always_inline]] section() noexcept : section(current_strand()) {}
    [[gnu::always_inline]] explicit section(strand& self) noexcept : self_(self) {
        enter_section(*self.host, [this] { enter_slowly(); });
    }
    // The explorer switches at both ends of any other section.
    enum quiet_tag { no_switch_point };
    section(strand& self, quiet_tag) noexcept : self_(self) { enter_section(*self.host); }
    section(const section&) = delete;
    section& operator=(const section&) = delete;

    [[gnu::always_inline]] ~section() {
        if (host().holds_lock) [[unlikely]]
            leave_slowly();
        else
            leave_section(host());
    }

    strand& self() const noexcept { return self_; }

    // These change across a switch. A plain thread holds no worker, and neither does a task
    // that lost its own during a blocking call.
    carrier& host() const noexcept { return *self_.host; }
    worker* held_worker() const noexcept { return host().held; }

private:
    [[gnu::cold, gnu::noinline]] void enter_slowly() noexcept;
    [[gnu::cold, gnu::noinline]] void leave_slowly() noexcept;

    strand& self_;
};

// For code that is called both inside sections and outside.
class section_if_outside {
public:
    explicit section_if_outside(strand& self) noexcept {
        if (self.host->where.load(relaxed) == presence::outside)
            entered_.emplace(self);
    }

private:
    std::optional<section> entered_;
};

// Another thread's turn with a worker. It gives up rather than wait for long, so two workers can
// visit each other, and an idle worker can stay in its section.
class visit {
public:
    explicit visit(worker& target) noexcept;
    visit(const visit&) = delete;
    visit& operator=(const visit&) = delete;

    ~visit() {
        if (target_)
            target_->lock.unlock();
    }

    explicit operator bool() const noexcept { return target_ != nullptr; }

private:
    worker* target_ = nullptr;
};

}  // namespace baton::detail
