#include "sched/crew.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>
#include <new>
#include <system_error>
#include <utility>

#include "base/census.h"
#include "base/clock.h"
#include "base/housekeeping.h"
#include "base/service_thread.h"
#include "sanitizers/threads.h"
#include "sched/dispatch.h"
#include "sched/preemption.h"
#include "sched/search.h"

namespace baton::detail {

void hand_over(worker& given, strand& successor) noexcept {
    carrier& host = *successor.host;
    given.owner.store(&host, relaxed);
    given.entries_since_visit = 0;
    // Until the successor is awake, the watchdog must not take its sleep for a blocking call.
    given.runs_tasks.store(false, relaxed);
    host.must_lock.store(true, relaxed);
    host.offered = &given;
    successor.bell.ring();
}

void hand_over_own(carrier& host, strand& successor) noexcept {
    worker& given = *host.held;
    // A visitor that holds the lock gives up when it finds us inside by bias.
    if (!std::exchange(host.holds_lock, false))
        given.lock.lock();
    host.held = nullptr;
    host.where.store(presence::inside, relaxed);
    if (given.runtime.size() > 1)
        successor.host->steering->steer_here(successor.host->thread_id);
    hand_over(given, successor);
    given.lock.unlock();
}

worker* wait_for_worker(strand& self) noexcept {
    carrier& host = *self.host;
    host.steering->before_sleep();
    self.bell.wait();
    host.steering->after_sleep();
    host.held = std::exchange(host.offered, nullptr);
    host.stop_requested.store(false, relaxed);
    if (host.held) {
        host.held->runtime.threads.follow(host.last_worker, *host.held);
        host.last_worker = host.held;
    }
    enter_with_lock(host);
    return host.held;
}

void crew::start() {
    pthread_sigmask(SIG_SETMASK, nullptr, &signal_mask_);
    sigdelset(&signal_mask_, preemption_signal);
    try {
        for (unsigned index = 0; index < runtime_.size(); ++index)
            add_thread(&runtime_.worker_at(index));
        // The recruiter would race with the program for addresses.
        if (is_explored() && runtime_.chosen().spare_threads != 0 && promise_spare())
            add_thread(nullptr);
        recruiter_ = start_service_thread("baton-recruiter", [this] { recruit(); });
    } catch (const std::exception& failure) {
        throw std::system_error(std::make_error_code(std::errc::resource_unavailable_try_again),
                                message("baton: cannot start the threads for %u workers (%s); ask "
                                        "for fewer with BATON_WORKERS",
                                        runtime_.size(), failure.what())
                                    .c_str());
    }
}

void crew::follow(const worker* last, const worker& next) const noexcept {
    runtime_.places().move_this_thread(last ? std::optional(last->numa_node) : std::nullopt,
                                       next.numa_node, recruiter_id_.load(relaxed));
}

void crew::stop() noexcept {
    recruiter_bell_.ring();
    if (recruiter_.joinable())
        recruiter_.join();
    // A thread that comes later sees, under this lock, that the scheduler is stopping.
    lock_.lock();
    list<strand> waiting = std::exchange(spares_, {});
    lock_.unlock();
    while (strand* spare = waiting.pop_front())
        spare->bell.ring();
    for (member& each : members_)
        each.thread.join();
}

void crew::add_thread(worker* first) {
    const housekeeping uncounted;
    member& added = members_.emplace_back();
    added.host.steering = &added.steering;
    strand* home = take_record();
    try {
        if (!home)
            throw std::bad_alloc();
        added.thread = sanitizers::start_thread(
            [&added, home] {
                pthread_setname_np(pthread_self(), "baton-worker");
                added.host.adopt(*home);
                added.host.ensure_signal_stack();
            },
            [this, &added, home, first] { serve(added.host, *home, first); });
    } catch (...) {
        if (home)
            give_record(*home);
        members_.pop_back();
        throw;
    }
}

void crew::recruit() noexcept {
    const thread_census::helper counted;
    recruiter_id_.store(gettid(), relaxed);
    const unsigned most = runtime_.chosen().spare_threads;
    bool warned = false;
    for (deadline retry = never; !runtime_.is_stopping(); recruiter_bell_.wait_uncounted(retry)) {
        retry = never;
        try {
            while (members_.size() - runtime_.size() < most && promise_spare())
                add_thread(nullptr);
            const bool at_cap = most != 0 && members_.size() - runtime_.size() == most;
            if (at_cap && is_short_handed() && !std::exchange(warned, true)) {
                warn(
                    "all %u spare threads hold tasks that are preempted or blocked in the kernel\n"
                    "  other tasks wait until one is free; raise BATON_SPARE_THREADS",
                    most);
            }
        } catch (const std::exception& failure) {
            lock_.lock();
            --spares_coming_;
            lock_.unlock();
            if (!is_short_handed())
                continue;
            if (!std::exchange(warned, true))
                warn("cannot start a spare thread (%s)\n  some tasks wait for one", failure.what());
            retry = now() + milliseconds(100);
        }
    }
}

bool crew::promise_spare() noexcept {
    const std::lock_guard hold(lock_);
    const bool wanted = spare_count_ + spares_coming_ < reserve_ && !runtime_.is_stopping();
    spares_coming_ += wanted ? 1 : 0;
    return wanted;
}

bool crew::is_short_handed() noexcept {
    const std::lock_guard hold(lock_);
    return spare_was_missed_ && spares_coming_ == 0;
}

void crew::serve(carrier& host, strand& home, worker* first) noexcept {
    pthread_sigmask(SIG_SETMASK, &signal_mask_, nullptr);
    {
        section inside(home);
        host.where.store(presence::inside, relaxed);
        if (first) {
            first->lock.lock();
            hand_over(*first, home);
            first->lock.unlock();
            wait_for_worker(home);
        }
        for (bool is_new = !first;; is_new = false) {
            worker* here = host.held ? host.held : wait_as_spare(host, is_new);
            strand* task = here ? find_work(*here) : nullptr;
            if (!task)
                break;
            run_from_home(inside, *task);
        }
    }
    // From here on the handler would take our signal for the program's.
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, nullptr);
    host.any_mode_timer.destroy();
    host.user_mode_timer.destroy();
    host.give_everything_back();
    arch::set_thread_slot(nullptr);
    give_record(home);
}

worker* crew::wait_as_spare(carrier& host, bool is_new) noexcept {
    strand& home = *host.home;
    {
        const std::lock_guard hold(lock_);
        if (runtime_.is_stopping())
            return nullptr;
        spares_.push_front(home);
        ++spare_count_;
        spares_coming_ -= is_new ? 1 : 0;
        spare_was_missed_ = false;
    }
    return wait_for_worker(home);
}

strand* crew::take_spare() noexcept {
    constexpr unsigned largest_reserve = 16;
    std::unique_lock hold(lock_);
    strand* spare = spares_.pop_front();
    const bool first_miss = !spare && !std::exchange(spare_was_missed_, true);
    if (spare)
        --spare_count_;
    else if (first_miss)
        reserve_ = std::min(2 * reserve_, largest_reserve);
    const bool wants_more = first_miss || (spare && spare_count_ + spares_coming_ < reserve_);
    hold.unlock();
    if (wants_more)
        recruiter_bell_.ring();
    return spare;
}

strand* crew::find_successor(worker& vacated, bool stopped_first) noexcept {
    const strand* next = vacated.ready.front();
    if (next && next->is_stopped.load(relaxed))
        return vacated.pop();
    strand* successor = stopped_first ? vacated.ready.pop_stopped() : nullptr;
    if (!successor)
        successor = take_spare();
    return successor || stopped_first ? successor : vacated.ready.pop_stopped();
}

}  // namespace baton::detail
