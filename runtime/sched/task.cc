// Creating, ending and joining tasks.
//
// strand::joiner settles who frees the record:
//
//   unjoined --task ends--> finished               the handle's owner, at join or detach
//      |------join--------> the joiner's address   the joiner, once woken
//      '------detach------> detached               the task, at its end
#include "sched/task.h"

#include <baton/task.h>

#include <algorithm>
#include <new>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "sanitizers/switch.h"
#include "sched/dispatch.h"
#include "trace/runs.h"

namespace baton::detail {
namespace {

void give_back_record(worker* here, strand& record) noexcept {
    if (here)
        here->records.give(record);
    else
        give_record(record);
}

void* allocate_frame(const frame_type& type) {
    return ::operator new (sanitizers::frame_size(type), std::align_val_t{type.alignment});
}

// Frees what the record owns. It calls free, so it comes before a section.
void empty_record(strand& task) noexcept {
    if (task.frame != task.small_frame) [[unlikely]]
        ::operator delete (task.frame, std::align_val_t{task.type->alignment});
    if (task.name) [[unlikely]]
        delete[] std::exchange(task.name, nullptr);
}

[[gnu::always_inline]] inline void announce_end(strand& task) noexcept {
    task.is_live.store(false, relaxed);
    BATON_PROBE(task_end, &task);
    observe<&observer::task_finished>(task);
    if (BATON_IF_TOOL(tool::profiler, task.host->books))
        trace::end_last_run(task);
}

void discard_outcome(strand& task) noexcept {
    if (task.error) [[unlikely]]
        task.error = nullptr;
    else if (task.type->discard)
        task.type->discard(task.frame);
}

message describe_exception(const std::exception_ptr& error) noexcept {
    try {
        std::rethrow_exception(error);
    } catch (const std::exception& known) {
        return message("%s", known.what());
    } catch (...) {
        return message("(not a std::exception)");
    }
}

void require_no_exception(const strand& detached) noexcept {
    if (!detached.error) [[likely]]
        return;
    fatal("%s was detached, and ended with an exception: %s%s\n  catch it in the task, or join it",
          describe(detached).c_str(), describe_exception(detached.error).c_str(),
          describe_site("spawned", detached.site).c_str());
}

// The caller has counted the spawn if it is a plain thread.
strand& take_record_and_stack(strand& self, scheduler& runtime, stack_pool& pool) {
    stack_shortage shortage;
    {
        const section inside(self, section::no_switch_point);
        worker* here = inside.held_worker();
        shortage = here && here->stacks.serves(&pool) ? here->stacks.reserve() : pool.reserve(1);
        if (!shortage) [[likely]] {
            if (strand* task = here ? here->records.take() : take_record()) [[likely]] {
                if (self.is_task())
                    runtime.count_spawn(here);
                return *task;
            }
            unreserve_stack(here, pool);
        }
    }
    if (shortage)
        shortage.raise(pool);
    throw std::system_error(std::make_error_code(std::errc::not_enough_memory),
                            "baton: no memory for a task (see ulimit -v and vm.max_map_count)");
}

stack_pool& check_options(scheduler& runtime, const task_options& options) {
    if (options.worker && *options.worker >= runtime.size()) {
        throw std::invalid_argument(
            message("baton: cannot pin a task to worker %u: this runtime's workers are 0 to %u",
                    *options.worker, runtime.size() - 1)
                .c_str());
    }
    return options.stack_size != 0 ? stack_pool::for_size(options.stack_size)
                                   : runtime.default_stacks();
}

strand& new_record(strand& self, scheduler& runtime, const task_options* options) {
    stack_pool& pool = options ? check_options(runtime, *options) : runtime.default_stacks();
    strand& task = take_record_and_stack(self, runtime, pool);
    task.runtime = &runtime;
    task.stacks = &pool;
    return task;
}

strand& new_record_from_outside(strand& self, const task_options* options) {
    scheduler& runtime = admit_outside_spawn();
    try {
        return new_record(self, runtime, options);
    } catch (...) {
        runtime.count_finish(nullptr);
        throw;
    }
}

void apply_options(strand& task, const task_options& options) {
    if (options.worker)
        task.pinned_to = static_cast<std::int32_t>(*options.worker);
    if (!options.name.empty()) {
        task.name = new char[options.name.size() + 1];
        std::copy_n(options.name.c_str(), options.name.size() + 1, task.name);
    }
}

bool fits_in_record(const frame_type& type) noexcept {
    return type.size <= sizeof(strand::small_frame) && type.alignment <= 16 && !must_announce();
}

[[gnu::always_inline]] inline void prepare_record(strand& task, const frame_type& type,
                                                  call_site site) noexcept {
    task.context.store(nullptr, relaxed);
    task.joiner.store(strand::unjoined, relaxed);
    task.pinned_to = strand::unpinned;
    task.started = false;
    task.preemption_holds = 0;
    task.thread_bonds = 0;
    task.blocking_is_forbidden = false;
    task.first.spawned_at = 0;
    arch::save_float_state(task.first.float_state);
    task.site = site;
    task.alias.store(nullptr, relaxed);
    task.type = &type;
    task.frame = task.small_frame;
}

// As new_record() with no options, if the caller's worker has all that it takes. Otherwise null.
[[gnu::always_inline]] inline strand* new_record_at_hand(strand& self) noexcept {
    const section inside(self, section::no_switch_point);
    worker* here = inside.held_worker();
    if (!here || here->records.empty() || !here->stacks.reserve_at_hand()) [[unlikely]]
        return nullptr;
    strand* task = here->records.take();
    here->spawned.add_one();
    task->runtime = &here->runtime;
    task->stacks = &here->stacks.pool();
    return task;
}

[[gnu::noinline]] new_task create_task_slowly(strand& self, const frame_type& type,
                                              const task_options* options, call_site site) {
    strand& task = self.is_task() ? new_record(self, *self.runtime, options)
                                  : new_record_from_outside(self, options);
    prepare_record(task, type, site);
    try {
        if (options)
            apply_options(task, *options);
        if (!fits_in_record(type))
            task.frame = allocate_frame(type);
    } catch (...) {
        abandon_task(task);
        throw;
    }
    return {&task, task.frame};
}

[[gnu::always_inline]] inline void wait_until_finished(strand& self, strand& task) noexcept {
    // Acquire, here and below: pairs with the release in run_to_end().
    if (task.joiner.load(acquire) == strand::finished)
        return;
    section inside(self);
    worker* here = inside.held_worker();
    const auto identity = reinterpret_cast<std::uintptr_t>(&self);
    // Nobody else can reach a task that waits unstarted in our own queue. Running it now makes
    // fork-join depth first, which keeps few stacks in use.
    const auto waits_here = [&] { return task.unstarted_on.load(relaxed) == here; };
    // The chores in may_jump_queue() can pass it on to another worker.
    if (here && waits_here() && self.thread_bonds == 0 && here->may_jump_queue() && waits_here()) {
        here->ready.remove_movable(task);
        task.joiner.store(identity, relaxed);
        const waiting noted(self, wait_kind::join, &task);
        suspend_for(inside, task);
    } else {
        std::uintptr_t expected = strand::unjoined;
        if (task.joiner.compare_exchange(expected, identity, acq_rel))
            suspend_on(inside, wait_kind::join, &task);
    }
}

[[gnu::always_inline]] inline void wait_for_end(strand& self, strand& task) noexcept {
    wait_until_finished(self, task);
    if (must_announce())
        sanitizers::announce_joined(task);
}

[[gnu::noinline]] void keep_exception(strand& self) noexcept {
    self.error = std::current_exception();
}

[[gnu::always_inline]] inline void expect_users_code(const strand& self) noexcept {
    if (BATON_IF_TOOL(tool::sanitizer, baton_contexts_are_described))
        sanitizers::add_stack_as_root(self);
}

[[gnu::always_inline]] inline carrier& enter_last_section(strand& self) noexcept {
    if (BATON_IF_TOOL(tool::sanitizer, baton_contexts_are_described))
        sanitizers::remove_stack_as_root(self);
    self.own_parker.cancel();
    self.has_setpark = false;
    announce_release(self.runtime);
    if (is_explored())
        explore::prepare_to_end();
    enter_section(*self.host);
    return *self.host;
}

// Whether freeing the record could run the user's code, or the allocator.
bool leaves_something(const strand& task) noexcept {
    return task.error || task.type->discard || task.name || task.frame != task.small_frame;
}

// The end of a detached task that leaves something. It steps out of its last section for that.
[[gnu::noinline]] task_end clear_away(strand& self) noexcept {
    arch::set_thread_slot(&self);
    leave_section(*self.host);
    expect_users_code(self);
    require_no_exception(self);
    discard_outcome(self);
    destroy_locals(self);
    // Its end is announced once, and that is done already if the detach came at the last moment.
    if (const section inside(self); self.is_live.load(relaxed))
        announce_end(self);
    empty_record(self);

    carrier& host = enter_last_section(self);
    scheduler& runtime = *self.runtime;
    arch::set_thread_slot(host.home);
    give_back_record(host.held, self);
    runtime.count_finish(host.held);
    return {host, nullptr};
}

[[noreturn, gnu::noinline]] void rethrow_outcome(strand& task) {
    const std::exception_ptr error = task.error;
    release_task(task);
    std::rethrow_exception(error);
}

[[noreturn, gnu::noinline]] void reject(std::errc code, const char* what) {
    throw std::system_error(std::make_error_code(code), what);
}

}  // namespace

new_task create_task(const frame_type& type, const task_options* options, call_site site) {
    strand& self = current_strand();
    strand* task = options || !fits_in_record(type) ? nullptr : new_record_at_hand(self);
    if (!task) [[unlikely]]
        return create_task_slowly(self, type, options, site);
    prepare_record(*task, type, site);
    return {task, task->small_frame};
}

void start_task(strand& task) noexcept {
    if (must_announce())
        sanitizers::announce_spawn(task);
    section inside;
    task.is_live.store(true, release);
    BATON_PROBE(task_spawn, &task, task.site.file, task.site.line);
    observe<&observer::task_spawned>(task);
    if (BATON_IF_TOOL(tool::profiler, inside.host().books))
        trace::time_start(task, *inside.host().books);
    if (is_explored())
        return explore::take_spawn(inside, task);
    make_ready(inside.held_worker(), task);
}

void start_detached(strand& task) noexcept {
    task.joiner.store(strand::detached, relaxed);
    start_task(task);
}

void abandon_task(strand& task) noexcept {
    empty_record(task);
    const section inside;
    worker* here = inside.held_worker();
    scheduler& runtime = *task.runtime;
    unreserve_stack(here, *task.stacks);
    give_back_record(here, task);
    runtime.count_finish(here);
}

task_end run_to_end(strand& self) noexcept {
    expect_users_code(self);
    try {
        self.type->run(self.frame);
    } catch (...) {
        keep_exception(self);
    }
    if (self.locals) [[unlikely]]
        destroy_locals(self);
    if (must_announce())
        sanitizers::announce_end(self);
    carrier& host = enter_last_section(self);
    // Acquire: pairs with the exchanges in wait_for_end() and detach_task().
    std::uintptr_t joiner = self.joiner.load(acquire);
    if (joiner == strand::detached && leaves_something(self)) [[unlikely]]
        return clear_away(self);

    scheduler& runtime = *self.runtime;
    announce_end(self);
    // Once `finished` is stored the record may be reused, so this thread must not lead to it.
    arch::set_thread_slot(host.home);
    if (joiner == strand::unjoined)
        self.joiner.compare_exchange(joiner, strand::finished, acq_rel);
    if (joiner == strand::detached) {
        // It may have been detached only just now.
        if (leaves_something(self)) [[unlikely]]
            return clear_away(self);
        give_back_record(host.held, self);
    }
    runtime.count_finish(host.held);
    return {host, joiner > strand::finished ? reinterpret_cast<strand*>(joiner) : nullptr};
}

void* join_task(strand*& handle) {
    strand& self = current_strand();
    if (!handle)
        reject(std::errc::invalid_argument, "baton: join() of a task handle that is empty");
    if (handle == &self)
        reject(std::errc::resource_deadlock_would_occur, "baton: a task cannot join itself");
    strand& task = *handle;
    wait_for_end(self, task);
    handle = nullptr;
    if (task.error) [[unlikely]]
        rethrow_outcome(task);
    return task.frame;
}

void release_task(strand& task) noexcept {
    discard_outcome(task);
    empty_record(task);
    const section inside(current_strand(), section::no_switch_point);
    give_back_record(inside.held_worker(), task);
}

void detach_task(strand*& handle) {
    if (!handle)
        reject(std::errc::invalid_argument, "baton: detach() of a task handle that is empty");
    strand& task = *std::exchange(handle, nullptr);
    std::uintptr_t expected = strand::unjoined;
    if (task.joiner.compare_exchange(expected, strand::detached, acq_rel))
        return;
    if (must_announce())
        sanitizers::announce_joined(task);
    require_no_exception(task);
    release_task(task);
}

void join_and_discard(strand& task) noexcept {
    strand& self = current_strand();
    if (&task == &self) {
        fatal("%s destroyed its own handle, and cannot join itself%s\n  detach it first",
              describe(task).c_str(), describe_site("spawned", task.site).c_str());
    }
    wait_for_end(self, task);
    if (task.error) [[unlikely]] {
        warn("%s ended with an exception that nobody received: %s%s\n  call join() to get it",
             describe(task).c_str(), describe_exception(task.error).c_str(),
             describe_site("spawned", task.site).c_str());
    }
    release_task(task);
}

}  // namespace baton::detail
