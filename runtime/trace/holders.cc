#include "trace/holders.h"

#include <baton/detail/lock_watch.h>

#include <array>
#include <mutex>

#include "base/spin_lock.h"
#include "numa/topology.h"
#include "sched/section.h"
#include "trace/ledger.h"
#include "trace/recorder.h"

namespace baton::detail {

namespace trace {
namespace {

constexpr instant quick_hold = 2000;
constexpr unsigned quick_holds_to_follow = 3;
constexpr allowance storms{.interval = 250'000, .burst = 64};

struct contended_lock {
    bool is_followed() const noexcept { return waiters != 0 && holds_to_follow != 0; }

    // Brings the debt up to date, and follows the lock from here on.
    void follow(instant time) noexcept {
        if (!is_followed())
            start_hold(time);
        debt += waiters * std::max<instant>(time - counted_until, 0);
        counted_until = time;
        if (time >= rests_until)
            holds_to_follow = quick_holds_to_follow;
    }

    void give_up_on_storm(instant time) noexcept {
        rests_until =
            std::max(rests_until, time - storms.burst * storms.interval) + storms.interval;
    }

    void start_hold(instant time) noexcept {
        debt = 0;
        counted_until = time;
        is_free = false;
    }

    const void* address = nullptr;
    std::int64_t waiters = 0;
    instant debt = 0;
    instant counted_until = 0;
    unsigned holds_to_follow = 0;
    instant rests_until = 0;
    // As far as is known.
    bool is_free = false;
    std::optional<unsigned> last_holders_node;
};

struct alignas(arch::cache_line) bucket_of_locks {
    contended_lock* find(const void* address) noexcept {
        const auto found = std::ranges::find_if(locks, [&](const contended_lock& each) {
            return each.address == address && each.waiters != 0;
        });
        return found != locks.end() ? &*found : nullptr;
    }

    bool has_resting_lock() const noexcept {
        return std::ranges::any_of(locks, [](const contended_lock& each) {
            return each.waiters != 0 && !each.is_followed();
        });
    }

    spin_lock guard;
    std::array<contended_lock, 4> locks;
};

constinit std::array<bucket_of_locks, watched_locks.size()> contended{};
// For each bucket, whether it has a lock that has waiters but is not followed.
constinit std::array<atomic<bool>, watched_locks.size()> resting;

// Holds a lock's bucket, and leaves its flag right.
class bucket_visit {
public:
    explicit bucket_visit(const void* address) noexcept : bucket_visit(spread(address)) {}

    explicit bucket_visit(std::uint32_t index) noexcept
        : flag_(watched_locks[index]), is_resting_(resting[index]), bucket_(contended[index]) {
        bucket_.guard.lock();
    }

    bucket_visit(const bucket_visit&) = delete;
    bucket_visit& operator=(const bucket_visit&) = delete;

    ~bucket_visit() {
        const bool is_wanted = std::ranges::any_of(bucket_.locks, &contended_lock::is_followed);
        const std::uint8_t before = flag_.load(relaxed);
        if (is_wanted != ((before & by_profiler) != 0))
            flag_.store(before ^ by_profiler, relaxed);
        if (bucket_.has_resting_lock() != is_resting_.load(relaxed))
            is_resting_.store(bucket_.has_resting_lock(), relaxed);
        bucket_.guard.unlock();
    }

    bucket_of_locks* operator->() const noexcept { return &bucket_; }

private:
    atomic<std::uint8_t>& flag_;
    atomic<bool>& is_resting_;
    bucket_of_locks& bucket_;
};

instant pay_debt(const void* lock, instant time) noexcept {
    const bucket_visit bucket(lock);
    contended_lock* found = bucket->find(lock);
    if (!found || !found->is_followed())
        return 0;
    const unsigned left = found->holds_to_follow;
    const bool was_quick = time - found->counted_until < quick_hold;
    found->follow(time);
    found->holds_to_follow = was_quick ? left - 1 : quick_holds_to_follow;
    if (found->holds_to_follow == 0)
        found->give_up_on_storm(time);
    found->is_free = true;
    found->last_holders_node = current_numa_node();
    return std::exchange(found->debt, 0);
}

}  // namespace

void note_attempt(const void* lock) noexcept {
    const section inside;
    const bucket_visit bucket(lock);
    if (contended_lock* found = bucket->find(lock); found && found->is_free)
        found->start_hold(clock());
}

bool add_waiter(const void* lock, instant time) noexcept {
    const bucket_visit bucket(lock);
    contended_lock* found = bucket->find(lock);
    if (!found) {
        const auto unused = std::ranges::find(bucket->locks, 0, &contended_lock::waiters);
        if (unused == bucket->locks.end())
            return false;
        const instant rests_until = unused->address == lock ? unused->rests_until : 0;
        found =
            &(*unused = {
                  .address = lock, .rests_until = rests_until, .last_holders_node = std::nullopt});
    }
    found->follow(time);
    ++found->waiters;
    return true;
}

void note_waiter_parks(const void* lock, instant time) noexcept {
    const bucket_visit bucket(lock);
    if (contended_lock* found = bucket->find(lock))
        found->follow(time);
}

bool remove_waiter(const void* lock, instant time, bool has_lock) noexcept {
    const bucket_visit bucket(lock);
    contended_lock* found = bucket->find(lock);
    if (!found)
        return false;
    found->follow(time);
    --found->waiters;
    if (!has_lock)
        return false;
    found->start_hold(time);
    const unsigned node = current_numa_node();
    return found->last_holders_node.value_or(node) != node;
}

// The hold is taken to have begun when a waiter was last heard of.
void follow_resting_locks() noexcept {
    for (std::uint32_t index = 0; index < resting.size(); ++index) {
        if (!resting[index].load(relaxed))
            continue;
        const bucket_visit bucket(index);
        for (contended_lock& each : bucket->locks) {
            if (each.waiters != 0 && !each.is_followed()) {
                each.start_hold(each.counted_until);
                each.holds_to_follow = 1;
            }
        }
    }
}

// Only buckets in use are written to, since each write would copy a page.
void forget_waiters() noexcept {
    for (std::size_t index = 0; index < contended.size(); ++index) {
        bucket_of_locks& bucket = contended[index];
        if (bucket.guard.is_held() || std::ranges::any_of(bucket.locks, &contended_lock::waiters)) {
            bucket.locks = {};
            bucket.guard.unlock();
        }
        if (const std::uint8_t flag = watched_locks[index].load(relaxed); flag & by_profiler)
            watched_locks[index].store(flag ^ by_profiler, relaxed);
    }
}

}  // namespace trace

void note_hand_over(const void* lock) noexcept {
    strand& self = current_strand();
    const trace::instant time = trace::clock();
    trace::instant debt = 0;
    double weight = 0;
    if (const section inside(self); (debt = trace::pay_debt(lock, time)) != 0 && self.host->books)
        weight = self.host->books->draw_for(reinterpret_cast<std::uintptr_t>(lock) + 1, time, debt);
    if (weight == 0)
        return;
    trace::event blame = trace::event_of(trace::event_type::blame, self, time, debt, weight);
    trace::send_with_stack(blame, "", lock);
}

}  // namespace baton::detail
