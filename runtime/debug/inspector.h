// The thread that writes reports. It exists while any runtime does, and sleeps until it is needed.
//
// Looking up a line allocates and needs a deep stack. The task at fault may have neither to give:
// it can be inside a section, inside malloc, or at the end of its stack.
#pragma once

#include <baton/detail/deadline.h>

namespace baton::detail {

// One for each runtime. Throws std::system_error or, for a bad setting, std::invalid_argument.
class inspector_lease {
public:
    inspector_lease();
    inspector_lease(const inspector_lease&) = delete;
    inspector_lease& operator=(const inspector_lease&) = delete;
    ~inspector_lease();
};

// Runs `job` on the inspector, or on the calling thread if there is none, and waits for it. A
// caller that gives a limit must end the process afterwards, since the job may still be running.
void run_on_inspector(void (*job)(void*), void* argument, deadline limit) noexcept;

template <class Job>
void run_on_inspector(Job job, deadline limit = never) noexcept {
    run_on_inspector([](void* given) { (*static_cast<Job*>(given))(); }, &job, limit);
}

}  // namespace baton::detail
