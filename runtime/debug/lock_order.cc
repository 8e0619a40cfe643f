// Warns of locks that are taken in both orders, before that has ever caused a deadlock.
//
// Each strand keeps a list of the locks that it holds. Only a strand that takes a lock while it
// holds another goes to the shared graph. A try, or a wait with a limit, cannot deadlock and adds
// no step.
#include "debug/lock_order.h"

#include <baton/detail/lock_watch.h>
#include <baton/task_local.h>
#include <pthread.h>

#include <algorithm>
#include <cstdio>
#include <mutex>
#include <numeric>
#include <set>
#include <stdexcept>

#include "base/clock.h"
#include "base/errno_guard.h"
#include "base/errors.h"
#include "base/housekeeping.h"
#include "base/settings.h"
#include "base/wait_names.h"
#include "debug/inspector.h"
#include "debug/lock_graph.h"
#include "debug/places.h"
#include "sanitizers/tools.h"

extern "C" {
// baton++ defines it for -debug.
[[gnu::weak]] extern const char baton_ucpp_checked;
}

namespace baton::detail {

namespace {

enum class on_inversion : std::size_t { off, warn, abort };

constinit on_inversion inversion_action = on_inversion::off;

// No task_local has this key.
constexpr std::uint64_t held_locks_key = 0;

struct held_locks final : local_value {
    static void* operator new(std::size_t size) { return by_malloc::allocate(size); }
    static void operator delete(void* storage) noexcept { std::free(storage); }
    void destroy_value() noexcept override {}

    by_malloc::vector<known_lock> locks;
};

// Never destroyed, since globals are locks too.
struct order_checker {
    static order_checker& get() {
        static auto& checker = *::new (by_malloc::allocate(sizeof(order_checker))) order_checker;
        return checker;
    }

    std::mutex lock;
    lock_graph graph;
    // Code that runs on many objects gets one report, not one for each.
    by_malloc::set<by_malloc::set<backtrace>> seen_traces;
    by_malloc::set<std::size_t> reported_places;
    atomic<bool> has_steps;
};

by_malloc::vector<known_lock>& own_held_locks() {
    local_value* found = find_local(held_locks_key);
    if (!found)
        found = add_local(held_locks_key, std::make_unique<held_locks>());
    return static_cast<held_locks*>(found)->locks;
}

void report_inversion(const by_malloc::vector<lock_step>& cycle) {
    place_finder places;
    const auto describe_lock = [&](known_lock lock) {
        return name_of(lock.kind) + (" " + places.describe_object(lock.address));
    };
    std::string text = "locks are taken in more than one order, which can deadlock";
    std::set<std::string> innermost;
    for (const lock_step& step : cycle) {
        const std::string where = places.describe(step.trace, "    ");
        innermost.insert(where.substr(0, where.find("\n    from ", where.find("\n    from ") + 1)));
        text += "\n  " + std::string(step.who.data()) + " took " + describe_lock(step.taken) +
                " while it held " + describe_lock(step.held) + where;
    }
    const std::size_t places_hash = std::hash<std::string>{}(
        std::accumulate(innermost.begin(), innermost.end(), std::string()));
    order_checker& checker = order_checker::get();
    if (const std::lock_guard hold(checker.lock);
        !checker.reported_places.insert(places_hash).second)
        return;
    write_report(text);
}

void add_step(known_lock held, known_lock taken) {
    order_checker& checker = order_checker::get();
    std::unique_lock hold(checker.lock);
    if (checker.graph.has(held.address, taken.address))
        return;
    lock_step step{held, taken, {}, backtrace::of_caller()};
    std::snprintf(step.who.data(), step.who.size(), "%.95s", describe(current_strand()).c_str());
    checker.has_steps.store(true, relaxed);
    by_malloc::vector<lock_step> cycle = checker.graph.add(step);
    if (cycle.empty())
        return;
    cycle.push_back(step);
    by_malloc::set<backtrace> traces;
    for (const lock_step& each : cycle)
        traces.insert(each.trace);
    if (!checker.seen_traces.insert(traces).second)
        return;
    hold.unlock();
    run_on_inspector([own = std::move(cycle)] { report_inversion(own); },
                     now() + inspector_patience);
    if (inversion_action == on_inversion::abort) {
        flush_standard_output();
        abort_unexplained();
    }
}

// Whoever destroys a lock is ordered after its last use, and so sees has_steps.
void forget_lock(const void* lock) {
    order_checker& checker = order_checker::get();
    if (!checker.has_steps.load(relaxed))
        return;
    const std::lock_guard hold(checker.lock);
    checker.graph.forget(lock);
}

// A thread that was in the middle of a change is not in the child.
void stop_if_forked_during_change() noexcept {
    if (!std::unique_lock(order_checker::get().lock, std::try_to_lock))
        set_watching(by_lock_order, false);
}

// Under ThreadSanitizer the checker's own mutex would hide races, so there it must be asked for.
[[gnu::constructor(101)]] void read_lock_order_setting() {
    const bool by_default = &baton_ucpp_checked && !sanitizers::has_tsan();
    try {
        inversion_action = on_inversion{
            read_choice("BATON_LOCK_ORDER", {"off", "warn", "abort"}).value_or(by_default ? 1 : 0)};
    } catch (const std::invalid_argument& failure) {
        write_error_text(std::string(failure.what()) + '\n');
        std::_Exit(EXIT_FAILURE);
    }
    if (inversion_action == on_inversion::off)
        return;
    const housekeeping own_storage;
    order_checker::get();
    pthread_atfork(nullptr, nullptr, stop_if_forked_during_change);
    require_on(tool::lock_order);
    set_watching(by_lock_order, true);
}

}  // namespace

void check_lock_order(lock_event event, const void* lock, wait_kind kind) noexcept {
    // Beyond this, a strand that takes all the locks of a table would add a step for each pair.
    constexpr std::size_t most_looked_at = 8;
    const errno_guard keep;
    const housekeeping own_storage;
    if (event == lock_event::destroyed)
        forget_lock(lock);
    const bool adds = event == lock_event::wanted || event == lock_event::got_by_trying;
    if (!adds && !find_local(held_locks_key))
        return;
    by_malloc::vector<known_lock>& held = own_held_locks();
    const auto looked_at =
        held.rbegin() +
        static_cast<std::ptrdiff_t>(adds ? std::min(held.size(), most_looked_at) : held.size());
    const auto same = std::find_if(held.rbegin(), looked_at,
                                   [&](known_lock each) { return each.address == lock; });
    if (event == lock_event::wanted && same == looked_at)
        std::for_each(held.rbegin(), looked_at, [&](known_lock each) {
            add_step(each, {lock, kind});
        });
    if (adds)
        held.push_back({lock, kind});
    else if (same != looked_at)
        held.erase(std::next(same).base());
}

void find_holders_from_lock_order(std::vector<strand_view>& views) {
    std::unordered_map<const void*, const strand*> holders;
    for (const strand_view& view : views) {
        for (const local_value* value = view.record->locals; value; value = value->older) {
            if (value->key != held_locks_key)
                continue;
            // A strand lists a lock from when it asks for it.
            const auto& locks = static_cast<const held_locks*>(value)->locks;
            const bool waits_for_last = !locks.empty() && locks.back().address == view.object;
            for (std::size_t place = 0; place + waits_for_last < locks.size(); ++place)
                holders.emplace(locks[place].address, view.record);
        }
    }
    for (strand_view& view : views) {
        const auto found = holders.find(view.object);
        if (found != holders.end() && !is_record(view.details.holder) && !view.details.action)
            view.details.holder = found->second;
    }
}

}  // namespace baton::detail
