// The thread that writes reports. It exists while any runtime does, and sleeps until it is needed.
//
// Looking up a line allocates and needs a deep stack. The task at fault may have neither to give:
// it can be inside a section, inside malloc, or at the end of its stack.
#pragma once

#include <baton/detail/deadline.h>

#include <memory>

namespace baton::detail {

// One for each runtime. Throws std::system_error or, for a bad setting, std::invalid_argument.
class inspector_lease {
public:
    inspector_lease();
    inspector_lease(const inspector_lease&) = delete;
    inspector_lease& operator=(const inspector_lease&) = delete;
    ~inspector_lease();
};

struct inspector_job {
    static constexpr std::size_t most_size = 320;

    void (*move)(void* from, void* to) noexcept;
    void (*run_and_destroy)(void* job);
};

bool run_on_inspector(const inspector_job& type, void* job, deadline limit) noexcept;

// How long to wait for a job, where the caller may hold a lock that the job needs.
constexpr std::chrono::seconds inspector_patience{5};

// Runs `job` on the inspector, or on the calling thread if there is none, and waits for it. Returns
// false at the limit, when the job may be running still: such a job must own what it uses.
template <class Job>
bool run_on_inspector(Job job, deadline limit = never) noexcept {
    static_assert(sizeof(Job) <= inspector_job::most_size);
    static constexpr inspector_job type{
        [](void* from, void* to) noexcept { ::new (to) Job(std::move(*static_cast<Job*>(from))); },
        [](void* moved) {
            const std::unique_ptr<Job, void (*)(Job*)> own(static_cast<Job*>(moved),
                                                           std::destroy_at<Job>);
            (*own)();
        }};
    return run_on_inspector(type, &job, limit);
}

}  // namespace baton::detail
