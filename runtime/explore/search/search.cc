#include "explore/search/search.h"

#include <algorithm>
#include <array>
#include <deque>
#include <stdexcept>
#include <system_error>

#include "base/dice.h"

namespace baton::detail::explore {
namespace {

using std::chrono::steady_clock;

constexpr std::chrono::seconds least_patience{3};

class searcher {
public:
    searcher(const explored_program& program, const search_settings& settings)
        : program_(program),
          settings_(settings),
          input_(settings.common.input),
          slots_(settings.jobs) {}

    search_result run() {
        std::optional<run_outcome> failure = run_usual_schedule();
        if (!failure)
            failure = try_schedules();
        result_.took = steady_clock::now() - start_;
        if (failure)
            result_.found = explain(*failure);
        return result_;
    }

private:
    run_page& prepare(run_slot& slot, const std::vector<forced_switch>& forced) {
        run_page& page = slot.page.renew(input_);
        schedule{.place{}, .rules = settings_.common.rules, .input{}, .forced = forced}.write_to(
            page);
        page.plan.is_quiet = true;
        return page;
    }

    // Nullopt if it is still taking steps at the limit.
    std::optional<run_outcome> finish(steady_clock::time_point limit) {
        run_slot& slot = slots_.front();
        slot.start(program_, patience_);
        for (;;) {
            run_slot::wait_for_any({&slot});
            if (std::optional<run_outcome> outcome = slot.poll())
                return judge(std::move(*outcome));
            if (steady_clock::now() > limit && slot.is_stepping()) {
                slot.abandon();
                return std::nullopt;
            }
        }
    }

    std::optional<run_outcome> follow(const std::vector<forced_switch>& forced,
                                      steady_clock::time_point limit) {
        prepare(slots_.front(), forced);
        return finish(limit);
    }

    run_outcome judge(run_outcome outcome) const {
        if (outcome.ending == run_ending::passed && usual_output_ &&
            outcome.output != *usual_output_)
            outcome.ending = run_ending::other_output;
        return outcome;
    }

    void count(const run_outcome& outcome) {
        ++result_.runs;
        result_.disturbances |= outcome.disturbances;
    }

    std::optional<run_outcome> run_usual_schedule() {
        std::optional<run_outcome> first = follow({}, end_ + std::chrono::milliseconds(200));
        if (!first)
            throw std::runtime_error(
                "not even one run ended in time; give the program less to do, or the search more "
                "time");
        if (first->exec_error != 0)
            throw std::system_error(first->exec_error, std::generic_category());
        if (!first->was_explored) {
            throw std::runtime_error(
                "nothing was explored: no process of that command uses Baton" +
                (first->errors.empty() ? "" : "\nit said:\n" + first->errors.substr(0, 2000)));
        }
        count(*first);
        result_.steps_in_first = first->steps;
        if (first->ending != run_ending::passed)
            return first;
        patience_ = std::max<std::chrono::nanoseconds>(least_patience, 10 * first->took);
        const std::optional<run_outcome> second = follow({}, end_);
        result_.program_repeats = !second || second->fingerprint == first->fingerprint;
        if (settings_.compares_output && second && second->output != first->output)
            throw std::runtime_error(
                "the output differs even under one schedule, so it cannot be compared");
        if (settings_.compares_output)
            usual_output_ = first->output;
        return second && second->ending != run_ending::passed ? second : std::nullopt;
    }

    std::uint32_t gap_for(std::uint64_t switches) const {
        return static_cast<std::uint32_t>(
            std::clamp<std::uint64_t>(result_.steps_in_first / switches, 2, UINT32_MAX));
    }

    void plan(run_plan& next, std::uint64_t number) const {
        using enum strategy;
        const std::array<std::pair<strategy, std::uint32_t>, 10> rotation{
            {{random_walk, gap_for(3)},
             {priorities, 1},
             {random_walk, 8},
             {priorities, 2},
             {lock_step, 8},
             {random_walk, gap_for(8)},
             {priorities, 3},
             {random_walk, 3},
             {priorities, 6},
             {random_walk, 1}}};
        std::tie(next.kind, next.intensity) = rotation[number % rotation.size()];
        dice luck(dice(settings_.seed).roll() + number);
        next.seed = luck.roll();
        next.expected_steps = result_.steps_in_first;
        // Restless schedules would otherwise never let a program finish starting its tasks.
        if (next.kind != priorities && next.intensity <= 8 && luck.hits(0.7))
            next.first_step = luck.roll() % (result_.steps_in_first * 3 / 4 + 1);
    }

    // Of several failures, the one that was started first counts.
    std::optional<run_outcome> try_schedules() {
        std::vector<run_slot*> slots;
        for (run_slot& each : slots_)
            slots.push_back(&each);
        std::vector<std::uint64_t> numbers(slots.size());
        std::optional<run_outcome> failure;
        std::uint64_t next = 1;
        std::uint64_t end = settings_.most_runs;
        do {
            run_slot::wait_for_any(slots);
            for (std::size_t index = 0; index < slots.size(); ++index) {
                run_slot& slot = *slots[index];
                if (auto ended = slot.is_busy() ? slot.poll() : std::nullopt) {
                    run_outcome outcome = judge(std::move(*ended));
                    count(outcome);
                    if (outcome.ending != run_ending::passed && numbers[index] < end) {
                        end = numbers[index];
                        failure = std::move(outcome);
                    }
                }
                if (numbers[index] > end || (steady_clock::now() > end_ && slot.is_stepping()))
                    slot.abandon();
                if (!slot.is_busy() && next < end && steady_clock::now() < end_) {
                    plan(prepare(slot, {}).plan, next - 1);
                    numbers[index] = next++;
                    slot.start(program_, patience_);
                }
            }
            if (settings_.on_progress)
                settings_.on_progress(result_.runs);
        } while (std::ranges::any_of(slots, &run_slot::is_busy));
        return failure;
    }

    // Takes out ever smaller stretches of the forced switches, for as long as it fails in the same
    // way.
    run_outcome prune(run_outcome best, steady_clock::time_point limit) {
        for (std::size_t width = best.forced.size(); width != 0;) {
            const std::size_t before = best.forced.size();
            const std::size_t stride = before <= 16 ? 1 : width;
            for (std::size_t stop = before; stop >= width && steady_clock::now() < limit;) {
                std::vector<forced_switch> fewer = best.forced;
                const auto end = fewer.begin() + static_cast<std::ptrdiff_t>(stop);
                fewer.erase(end - static_cast<std::ptrdiff_t>(width), end);
                if (auto outcome = follow(fewer, limit); outcome && outcome->is_like(best))
                    best = std::move(*outcome);
                stop = std::min(stop - stride, best.forced.size());
            }
            if (width > 1 || best.forced.size() == before)
                width = std::min(width == 3 ? 2 : width / 2, best.forced.size());
        }
        return best;
    }

    // Pruning cannot move a switch. So some more schedules are tried, in the hope of a simpler
    // start.
    run_outcome shrink(const run_outcome& failure) {
        constexpr std::uint64_t more_runs = 150;
        const auto limit =
            steady_clock::now() +
            std::max<std::chrono::nanoseconds>(settings_.time_limit / 4, std::chrono::seconds(1));
        run_outcome best = prune(failure, limit);
        for (std::uint64_t number = 0, pruned = 0;
             number < more_runs && pruned < 4 && best.forced.size() > 1 &&
             steady_clock::now() < limit;
             ++number) {
            plan(prepare(slots_.front(), {}).plan, ~number);
            std::optional<run_outcome> other = finish(limit);
            if (!other || !other->is_like(best) || other->forced.size() > 8 * best.forced.size())
                continue;
            ++pruned;
            if (other = prune(*other, limit); other->forced.size() < best.forced.size())
                best = std::move(*other);
        }
        return best;
    }

    // A replay is claimed only of a schedule that has been seen to give the same run three times.
    finding explain(const run_outcome& failure) {
        const bool is_quick = failure.ending != run_ending::hung;
        finding found{is_quick && failure.disturbances == 0 ? shrink(failure) : failure,
                      settings_.common, is_quick, usual_output_.value_or("")};
        const run_outcome simplest = found.outcome;
        found.bad.forced = simplest.forced;
        for (int replay = 0; replay < 3 && found.repeats; ++replay) {
            run_plan& next = prepare(slots_.front(), simplest.forced).plan;
            const bool is_last = replay == 2 || simplest.disturbances != 0;
            next.is_quiet = !is_last;
            // The rest of a livelock is all the same.
            next.account_ends_at = !is_last ? 0
                                   : simplest.ending == run_ending::livelock
                                       ? simplest.switches_that_matter + 6
                                       : simplest.switches;
            next.may_improvise = simplest.disturbances != 0;
            const auto again = finish(steady_clock::now() + 4 * patience_);
            found.repeats = again && again->is_like(simplest) && again->disturbances == 0 &&
                            simplest.disturbances == 0 &&
                            again->fingerprint == simplest.fingerprint &&
                            again->steps == simplest.steps;
            if (is_last && again && again->is_like(simplest))
                found.outcome = *again;
        }
        found.bad.fingerprint = found.repeats ? simplest.fingerprint : 0;
        found.outcome.disturbances |= simplest.disturbances;
        return found;
    }

    const explored_program& program_;
    const search_settings& settings_;
    const shared_file input_;
    std::deque<run_slot> slots_;
    const steady_clock::time_point start_ = steady_clock::now();
    const steady_clock::time_point end_ = start_ + settings_.time_limit;
    std::chrono::nanoseconds patience_ =
        std::max<std::chrono::nanoseconds>(least_patience, settings_.time_limit * 3 / 4);
    std::optional<std::string> usual_output_;
    search_result result_;
};

}  // namespace

search_result search(const explored_program& program, const search_settings& settings) {
    return searcher(program, settings).run();
}

}  // namespace baton::detail::explore
