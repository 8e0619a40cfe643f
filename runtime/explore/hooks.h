// How the scheduler hands its decisions to the explorer, in a process where is_explored().
//
// One strand at a time has the turn. The others are stopped inside these calls, and the real ready
// queues never see a strand until it is given the turn. So workers, pinning and plain threads work
// as ever, but have nothing to decide.
#pragma once

#include <baton/detail/deadline.h>
#include <baton/detail/switch_point.h>

#include <optional>

namespace baton::detail {
class parker;
class section;
struct strand;
struct worker;
}  // namespace baton::detail

namespace baton::detail::explore {

struct run_page;

// Takes over the process, with the caller as the first strand. It must have no runtime yet.
void attach(run_page& page);
// When all other strands have ended.
void detach() noexcept;
// Attaches, if the environment names a page. Only the first call does anything.
void attach_if_asked() noexcept;

// At both ends of a section.
void section_begins(section& inside) noexcept;
void section_ends(section& inside) noexcept;

// Each of these returns false, and does nothing, if the real scheduler must act after all.
bool take_wake(section& inside, strand& target) noexcept;
bool take_wait(section& inside, parker* timed = nullptr, deadline limit = never) noexcept;
bool take_yield(section& inside) noexcept;

void take_spawn(section& inside, strand& task) noexcept;
// Before a task's last section, and then inside it. The result is a task for that worker to run.
void prepare_to_end() noexcept;
strand* take_end(worker* here, strand* joiner) noexcept;

// For a plain thread that will take no more steps.
void thread_ends() noexcept;
void await_a_task_end() noexcept;

// The program's view, for a caller that is one of its strands.
std::optional<deadline> virtual_time() noexcept;
// After such a strand has really waited until then.
void catch_up_with(deadline passed) noexcept;

// Around I/O. The caller keeps the turn while it really waits, unless that takes long.
class real_wait {
public:
    real_wait() noexcept;
    real_wait(const real_wait&) = delete;
    real_wait& operator=(const real_wait&) = delete;
    ~real_wait();

    // The same distance from the real time.
    static deadline translate(deadline limit) noexcept;
};

// Around a wait for one of the runtime's own threads, during which no other strand may go on.
class keeping_the_turn {
public:
    keeping_the_turn() noexcept;
    keeping_the_turn(const keeping_the_turn&) = delete;
    keeping_the_turn& operator=(const keeping_the_turn&) = delete;
    ~keeping_the_turn();
};

// The calling thread has taken (+1) or released (-1) a lock of the C library's. Another task would
// block on it in the kernel, so its holder is switched away from only if it waits.
void count_foreign_lock(int change) noexcept;

// Whether reports should do without lines, which take long to find.
bool is_quiet() noexcept;

}  // namespace baton::detail::explore
