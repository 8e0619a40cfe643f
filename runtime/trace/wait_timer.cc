#include "trace/wait_timer.h"

#include <new>

#include "base/wait_names.h"
#include "sched/section.h"
#include "trace/holders.h"
#include "trace/recorder.h"
#include "trace/runs.h"

namespace baton::detail::trace {
namespace {

constexpr instant shortest_tick = 1'000'000;
constexpr instant long_wait = 5'000'000;

constexpr allowance exact_waits{.interval = 100'000, .burst = 1024};
constexpr allowance recorded_ready_spells{.interval = 1'000'000, .burst = 1024};

std::array<atomic<instant>, 64> recent_ticks;
atomic<std::size_t> ticks;

// A stamp says only that the wait began before the next tick, which is late if its thread was.
instant likely_start(instant stamp, instant time) noexcept {
    instant next = time;
    bool is_recent = false;
    for (const atomic<instant>& each : recent_ticks) {
        const instant tick = each.load(relaxed);
        is_recent = is_recent || tick == stamp;
        next = tick > stamp ? std::min(next, tick) : next;
    }
    return is_recent ? std::max((stamp + next) / 2, next - shortest_tick) : stamp + shortest_tick;
}

// The gap is random, or it could keep step with the program.
void wind_up(ledger::countdown& count, dice& luck) noexcept {
    count.left = static_cast<std::int32_t>(1 + luck.roll() % (2 * count.pace.stride() - 1));
}

// Returns the stride that the caller was chosen with.
std::uint32_t take_turn(ledger& books, const void* object, instant time) noexcept {
    ledger::countdown& count = books.countdown_for(object);
    if (records_for_perf()) {
        count.left = 0;
        return 1;
    }
    const std::uint32_t stride = count.pace.stride();
    count.pace.relax(time, exact_waits);
    count.pace.spend(time, exact_waits);
    wind_up(count, books.luck);
    return stride;
}

void record_ready(const strand& task, instant end, instant length, std::uint32_t stride) noexcept {
    ledger* books = task.host->books;
    const double weight =
        books ? books->ready_spells.draw(end, length, recorded_ready_spells, books->luck) : 0;
    if (weight != 0) {
        event spell = event_of(event_type::ready, task, end, length, weight * stride);
        send(spell);
    }
}

bool has_lasting_object(wait_kind kind) noexcept {
    return kind != wait_kind::join && kind != wait_kind::io && kind != wait_kind::future;
}

void record_wait(strand& self, instant end, instant length, instant woken,
                 std::uint32_t stride) noexcept {
    const wait_kind kind = self.waits_for.load(relaxed);
    const void* object = has_lasting_object(kind) ? self.waits_on.load(relaxed) : nullptr;
    const auto subject =
        object ? reinterpret_cast<std::uintptr_t>(object) : static_cast<std::uintptr_t>(kind);
    const double weight = self.host->books->draw_for(subject, end, length);
    if (weight == 0)
        return;
    event wait = event_of(event_type::event_wait, self, end, length, weight * stride);
    wait.parked = wait.length;
    wait.woken = static_cast<std::uint64_t>(woken);
    // Its caller holds no guard, and is as free to be stopped here as it was before it woke.
    self.waits_for.store(wait_kind::none, relaxed);
    leave_section(*self.host);
    send_with_stack(wait, name_of(kind), object);
    enter_section(*self.host);
}

}  // namespace

void advance_coarse_clock() noexcept {
    const instant time = clock();
    instant before = coarse_clock.load(relaxed);
    if (time - before < shortest_tick || !coarse_clock.compare_exchange(before, time, relaxed))
        return;
    recent_ticks[ticks.fetch_add(1, relaxed) % recent_ticks.size()].store(time, relaxed);
}

void tick() noexcept {
    advance_coarse_clock();
    follow_resting_locks();
}

void stamp_wake(const strand& target) noexcept {
    // Acquire: pairs with the release that sets it.
    target.account.load(acquire)->woken_at.store(clock(), relaxed);
}

void time_start(strand& task, ledger& books) noexcept {
    if (--books.countdown_for(task.type).left > 0)
        return;
    task.first.spawned_at = clock();
    task.first.stride = take_turn(books, task.type, task.first.spawned_at);
}

void note_start(strand& task) noexcept {
    const instant time = clock();
    record_ready(task, time, time - task.first.spawned_at, task.first.stride);
    begin_run(task, time);
}

void wait_timer::begin_exactly(strand& self, const void* object) noexcept {
    const section_if_outside inside(self);
    stamp_ = is_exact;
    ::new (&exact_) exact_wait{clock(), 1, {}};
    end_run(self, exact_.began);
    if (const wait_account* outer = self.account.load(relaxed)) {
        if (outer->followed_lock)
            note_waiter_parks(outer->followed_lock, exact_.began);
        return;
    }
    // A plain thread's wait is slow anyway, and there may be no runtime to move the coarse clock.
    if (self.is_task())
        exact_.stride = take_turn(*self.host->books, object, exact_.began);
    else
        self.host->books->countdown_for(object).left = 0;
    // Release: pairs with the acquire in stamp_wake().
    self.account.store(&exact_.own_account, release);
}

void wait_timer::end_slowly(strand& self) noexcept {
    if (stamp_ == 0)
        return;
    const section_if_outside inside(self);
    ledger* books = self.host->books;
    const bool is_only_ready = self.waits_for.load(relaxed) == wait_kind::none;
    const instant time = clock();
    begin_run(self, time);
    if (stamp_ != is_exact) {
        if (!books)
            return;
        // The object may have calmed down.
        ledger::countdown& count =
            books->countdown_for(is_only_ready ? nullptr : self.waits_on.load(relaxed));
        if (count.pace.relax(time, exact_waits))
            wind_up(count, books->luck);
        const instant length = time - stamp_ < long_wait ? 0 : time - likely_start(stamp_, time);
        if (length >= long_wait && is_only_ready)
            record_ready(self, time, length, 1);
        else if (length >= long_wait)
            record_wait(self, time, length, 0, 1);
        return;
    }

    wait_account& account = *self.account.load(relaxed);
    const instant length = time - exact_.began;
    const std::uint32_t stride = length >= long_wait ? 1 : exact_.stride;
    // A wake can come before the wait has begun. How long a thread is ready only the kernel knows.
    const instant woken =
        self.is_task() ? time - std::clamp(account.woken_at.load(relaxed), exact_.began, time) : 0;
    if (self.is_task())
        record_ready(self, time, woken, is_only_ready ? stride : exact_.stride);
    if (&account != &exact_.own_account) {
        account.parked += length;
        account.woken += woken;
        return;
    }
    self.account.store(nullptr, relaxed);
    if (!is_only_ready && books)
        record_wait(self, time, length, woken, stride);
}

}  // namespace baton::detail::trace
