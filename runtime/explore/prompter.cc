// Keeps a run going when the strand with the turn does not come back to Baton: it is blocked in the
// kernel, or spins on plain memory. In a real run the others would go on, so they do here, beside
// it. When that happens is up to the clock, and so the run cannot be repeated.
#include <mutex>

#include "base/census.h"
#include "base/clock.h"
#include "base/cpu_timer.h"
#include "base/service_thread.h"
#include "base/thread_state.h"
#include "explore/stage.h"
#include "sched/carrier.h"
#include "sched/strand.h"

namespace baton::detail::explore {
namespace {

constexpr milliseconds between_looks{2};
constexpr unsigned sleepy_looks_allowed = 3;
constexpr milliseconds longest_computation{100};

class prompter {
public:
    void look() noexcept {
        turns& order = the_stage->order;
        const std::lock_guard hold(the_stage->lock);
        const std::uint64_t steps = the_stage->page.result.steps.load(relaxed);
        const actor* holder = order.holder();
        if (std::exchange(steps_, steps) != steps || std::exchange(holder_, holder) != holder ||
            the_stage->turn_keepers.load(relaxed) != 0) {
            sleepy_looks_ = 0;
            computing_since_ = nanoseconds::max();
            return;
        }
        if (order.anybody_is_away())
            order.let_time_pass(between_looks);
        const std::optional<disturbance> trouble = holder ? trouble_with(*holder) : std::nullopt;
        if (const actor* next =
                trouble ? order.go_on_without_holder(*trouble) : order.fill_vacancy())
            summon(nullptr, *next->who);
    }

private:
    // Outside I/O, a strand that is in a section or is not running yet will take a step by itself.
    std::optional<disturbance> trouble_with(const actor& holder) noexcept {
        const strand& who = *holder.who;
        if (holder.is_in_io)
            return ++sleepy_looks_ >= sleepy_looks_allowed ? std::optional(blocking_call)
                                                           : std::nullopt;
        if ((who.is_task() && !who.started) || who.context.load(relaxed) ||
            who.host->where.load(relaxed) != presence::outside)
            return std::nullopt;
        const pid_t thread = who.host->thread_id;
        const nanoseconds used = read_clock(cpu_clock_of(thread, cpu_timer::counting::all_time));
        computing_since_ = std::min(computing_since_, used);
        if (used - computing_since_ > longest_computation)
            return long_computation;
        sleepy_looks_ = sleeps_in_kernel(thread).value_or(false) ? sleepy_looks_ + 1 : 0;
        return sleepy_looks_ >= sleepy_looks_allowed ? std::optional(blocking_call) : std::nullopt;
    }

    std::uint64_t steps_ = 0;
    const actor* holder_ = nullptr;
    unsigned sleepy_looks_ = 0;
    nanoseconds computing_since_ = nanoseconds::max();
};

}  // namespace

void start_prompter() {
    the_stage->prompter = start_service_thread("baton-prompter", [] {
        const thread_census::helper counted;
        for (prompter watching; !the_stage->prompter_bell.wait_uncounted(now() + between_looks);)
            watching.look();
    });
}

void stop_prompter() noexcept {
    the_stage->prompter_bell.ring();
    if (the_stage->prompter.joinable())
        the_stage->prompter.join();
}

}  // namespace baton::detail::explore
