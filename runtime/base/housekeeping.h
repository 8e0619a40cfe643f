#pragma once

namespace baton::detail {

// While one exists, the thread works for the runtime and not for the program. The μC++ layer then
// does not count what it allocates as unfreed, and does not throw if one of its streams cannot
// open. Put one around any allocation that may outlast the program's objects.
//
// It belongs to the thread, so its holder must not switch tasks. Being preempted is harmless.
class housekeeping {
public:
    // Not inlined, or the compiler might keep the thread's address across an earlier switch.
    [[gnu::noinline]] housekeeping() noexcept { ++depth; }
    housekeeping(const housekeeping&) = delete;
    housekeeping& operator=(const housekeeping&) = delete;
    [[gnu::noinline]] ~housekeeping() { --depth; }

    static bool is_going_on() noexcept { return depth != 0; }

private:
    static inline constinit thread_local unsigned depth = 0;
};

}  // namespace baton::detail
