// A cluster is a name, a stack size and a list of tasks. Its processors serve every cluster.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/list.h>

#include <optional>
#include <string>

#include "base/spin_lock.h"
#include "ucpp/task.h"

namespace baton::detail {
class scheduler;
}

namespace baton::detail::ucpp {

class cluster {
public:
    cluster(const char* first_name, unsigned first_stack_size) noexcept
        : name(first_name), stack_size(first_stack_size) {}

    static cluster& of(const uCluster& object) noexcept {
        return built_in<cluster>(access::room(object));
    }

    // From its start until it is destroyed.
    void add(task& member) noexcept;
    void remove(task& member) noexcept;

    // As `task "Clerk" and 2 more`, with where the first was made. Nothing if there is none.
    std::optional<std::string> describe_tasks();

    atomic<const char*> name;
    atomic<unsigned> stack_size;

private:
    spin_lock lock_;
    list<task> tasks_;
};

uCluster& user_cluster();

// Makes the first processors, which from now on decide how many of the workers are active.
void start_processors(scheduler& runtime);

}  // namespace baton::detail::ucpp
