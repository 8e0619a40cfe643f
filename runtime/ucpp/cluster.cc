#include "ucpp/cluster.h"

#include <baton/mutex.h>
#include <baton/this_task.h>

#include <algorithm>
#include <vector>

#include "base/housekeeping.h"
#include "debug/inspector.h"
#include "debug/places.h"
#include "sched/scheduler.h"
#include "sched/section.h"
#include "ucpp/program.h"

namespace baton::detail::ucpp {
namespace {

// Never destroyed, since globals use processors.
class processor_table {
public:
    static processor_table& get() {
        static auto& table = *new processor_table;
        return table;
    }

    // Runs `change` on the list, and then makes the scheduler agree with it.
    template <class Change>
    void update(Change change) {
        {
            const std::lock_guard hold(lock_);
            const housekeeping uncounted;
            change(all_);
            apply();
        }
        // Otherwise the caller would go on in parallel, on a worker that stands down.
        while (runtime && baton::this_task::worker().value_or(0) >= runtime->active_workers())
            baton::this_task::yield();
    }

    std::vector<uProcessor*> serving(const uCluster* served) {
        const std::lock_guard hold(lock_);
        std::vector<uProcessor*> found = all_;
        std::erase_if(found, [&](auto* each) { return served && &each->getCluster() != served; });
        return found;
    }

    scheduler* runtime = nullptr;

private:
    void apply() const {
        if (!runtime || all_.empty())
            return;
        const auto count = static_cast<unsigned>(is_multi() ? all_.size() : 1);
        unsigned shortest = 0;
        for (unsigned index = 0; index < count; ++index) {
            const unsigned slice = all_[index]->getPreemption();
            shortest = slice != 0 && (shortest == 0 || slice < shortest) ? slice : shortest;
        }
        // Processors beyond the workers take turns, as the kernel would make their threads do.
        constexpr unsigned usual = 10;
        shortest = shortest == 0 && count > runtime->size() ? usual : shortest;
        if (!is_set("BATON_TIME_SLICE"))
            runtime->set_time_slice(milliseconds(shortest));
        runtime->set_active_workers(std::min(count, runtime->size()));
    }

    baton::mutex lock_;
    std::vector<uProcessor*> all_;
};

}  // namespace

void cluster::add(task& member) noexcept {
    member.is_on_cluster = true;
    const section inside;
    const std::lock_guard hold(lock_);
    tasks_.push_back(member);
}

void cluster::remove(task& member) noexcept {
    const section inside;
    const std::lock_guard hold(lock_);
    tasks_.remove(member);
}

std::optional<std::string> cluster::describe_tasks() {
    std::size_t count = 0;
    message first("%s", "");
    backtrace made_at;
    {
        const section inside;
        const std::lock_guard hold(lock_);
        if (tasks_.empty())
            return std::nullopt;
        first = message("task \"%.200s\"", tasks_.front()->own.name());
        made_at = tasks_.front()->made_at ? *tasks_.front()->made_at : made_at;
        for (const task* each = tasks_.front(); each; each = each->next)
            ++count;
    }
    std::string text =
        first.c_str() + (count > 1 ? " and " + std::to_string(count - 1) + " more" : "");
    if (made_at.depth != 0)
        run_on_inspector([&] { text += ", made" + place_finder().describe(made_at, "    "); });
    return text;
}

uCluster& user_cluster() {
    static auto& first = *new uCluster(uDefaultStackSize(), "userCluster");
    return first;
}

void start_processors(scheduler& runtime) {
    processor_table::get().runtime = &runtime;
    // The table keeps them.
    for (unsigned left = std::max(uDefaultProcessors(), 1U); left != 0; --left)
        new uProcessor(user_cluster());  // NOLINT(clang-analyzer-cplusplus.NewDeleteLeaks)
}

}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using baton::detail::relaxed;
using ucpp::processor_table;

uCluster::uCluster(unsigned stack_size, const char* name) {
    ucpp::build_in<ucpp::cluster>(uCluster_, name, stack_size);
}

uCluster::uCluster(const char* name) : uCluster(uThisCluster().getStackSize(), name) {}

uCluster::~uCluster() {
    if (ucpp::is_exiting())
        return;
    if (const auto left = ucpp::cluster::of(*this).describe_tasks()) {
        ucpp::fail("%s destroyed cluster \"%.200s\", which still has %s",
                   ucpp::describe_caller().c_str(), getName(), left->c_str());
    }
    for (uProcessor* each : processor_table::get().serving(this)) {
        if (!each->getDetach()) {
            ucpp::fail("%s destroyed cluster \"%.200s\" before one of its processors",
                       ucpp::describe_caller().c_str(), getName());
        }
        delete each;
    }
}

const char* uCluster::setName(const char* name) {
    return ucpp::cluster::of(*this).name.exchange(name, relaxed);
}

const char* uCluster::getName() const {
    return ucpp::cluster::of(*this).name.load(relaxed);
}

unsigned uCluster::setStackSize(unsigned stack_size) {
    return ucpp::cluster::of(*this).stack_size.exchange(stack_size, relaxed);
}

unsigned uCluster::getStackSize() const {
    return ucpp::cluster::of(*this).stack_size.load(relaxed);
}

unsigned uCluster::getProcessors() const {
    return static_cast<unsigned>(processor_table::get().serving(this).size());
}

int uCluster::select(int descriptor, int events, timeval* timeout) {
    if (descriptor < 0 || descriptor >= FD_SETSIZE) {
        errno = EBADF;
        return -1;
    }
    std::array<fd_set, 3> sets{};
    for (std::size_t index = 0; index < sets.size(); ++index) {
        if (events & (ReadSelect << index))
            FD_SET(descriptor, &sets[index]);
    }
    return select(descriptor + 1, &sets[0], &sets[1], &sets[2], timeout);
}

// A call that blocks holds up only its own task.
int uCluster::select(int count, fd_set* read, fd_set* write, fd_set* except, timeval* timeout) {
    return ::select(count, read, write, except, timeout);
}

uCluster& uThisCluster() {
    return *ucpp::running_task().cluster;
}

uProcessor::uProcessor(unsigned milliseconds, unsigned spin)
    : uProcessor(uThisCluster(), false, milliseconds, spin) {}

uProcessor::uProcessor(bool detached, unsigned milliseconds, unsigned spin)
    : uProcessor(uThisCluster(), detached, milliseconds, spin) {}

uProcessor::uProcessor(uCluster& cluster, unsigned milliseconds, unsigned spin)
    : uProcessor(cluster, false, milliseconds, spin) {}

uProcessor::uProcessor(uCluster& cluster, bool detached, unsigned milliseconds, unsigned spin)
    : uCluster_(&cluster), uPreemption_(milliseconds), uSpin_(spin), uDetached_(detached) {
    processor_table::get().update([this](auto& all) { all.push_back(this); });
}

uProcessor::~uProcessor() {
    if (!ucpp::is_exiting())
        processor_table::get().update([this](auto& all) { std::erase(all, this); });
}

uPid_t uProcessor::getPid() const {
    return getpid();
}

uCluster& uProcessor::setCluster(uCluster& cluster) {
    uCluster* before = nullptr;
    processor_table::get().update([&](auto&) { before = std::exchange(uCluster_, &cluster); });
    return *before;
}

uBaseTask& uProcessor::getTask() const {
    return uThisTask();
}

unsigned uProcessor::setPreemption(unsigned milliseconds) {
    unsigned before = 0;
    processor_table::get().update(
        [&](auto&) { before = std::exchange(uPreemption_, milliseconds); });
    return before;
}

unsigned uProcessor::setSpin(unsigned spin) {
    return std::exchange(uSpin_, spin);
}

bool uProcessor::idle() const {
    const baton::detail::scheduler* runtime = processor_table::get().runtime;
    const std::vector<uProcessor*> all = processor_table::get().serving(nullptr);
    const auto index = static_cast<unsigned>(std::ranges::find(all, this) - all.begin());
    return this != &uThisProcessor() && (!runtime || index >= runtime->active_workers() ||
                                         !runtime->worker_at(index).runs_tasks.load(relaxed));
}

uProcessor& uThisProcessor() {
    std::vector<uProcessor*> found = processor_table::get().serving(&uThisCluster());
    if (found.empty())
        found = processor_table::get().serving(nullptr);
    return *found.at(baton::this_task::worker().value_or(0) %
                     std::max<std::size_t>(found.size(), 1));
}
