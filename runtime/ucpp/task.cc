#include "ucpp/task.h"

#include <baton/task.h>
#include <baton/task_local.h>
#include <baton/this_task.h>

#include "base/housekeeping.h"
#include "sanitizers/tasks.h"
#include "sched/overflow.h"
#include "sched/scheduler.h"
#include "sched/task.h"
#include "ucpp/cluster.h"
#include "ucpp/monitor.h"
#include "ucpp/program.h"
#include "ucpp/raise.h"

namespace baton::detail::ucpp {
namespace {

// The strand is detached, and touches nothing of the object once it has left the monitor. So the
// destructor need only wait for that.
void run_task(void* frame) {
    task& self = **static_cast<task**>(frame);
    strand& runner = current_strand();
    self.take_over(runner);
    if (must_announce())
        sanitizers::name_caller(self.own.name());
    const auto run_main = [](void* running) {
        task& own = *static_cast<task*>(running);
        own.bad_news = own.own.run_main();
    };
    if (self.own.bottom) {
        call_on_stack(self.own, run_main, &self);
    } else {
        self.own.use_stack(*runner.own_stack);
        run_main(&self);
    }
    self.own.state.store(uBaseCoroutine::Halt, relaxed);
    self.has_ended.store(true, release);
    runner.layer = nullptr;
    self.own_monitor.end_task(self);
}

constexpr frame_type task_body{sizeof(void*), alignof(void*), run_task, nullptr};

// Stands for a strand that has no _Task. It is never built to the end, and so never starts.
class stand_in final : public uBaseTask {
public:
    stand_in() : uBaseTask(user_cluster()) { task::of(*this).take_over(current_strand()); }
    ~stand_in() noexcept override { current_strand().layer = nullptr; }

private:
    void main() override {}

    const char* uTypeName_() const override {
        const strand& self = *task::of(*this).runner.load(relaxed);
        return self.name ? self.name : self.is_task() ? "native task" : "plain thread";
    }
};

}  // namespace

task::task(uBaseTask& owner, uCluster& first_cluster) noexcept
    : object(owner),
      own(coroutine::of(owner)),
      own_monitor(monitor::of(owner)),
      cluster(&first_cluster) {
    own_monitor.starts_task(*this);
    if (own.size == 0)
        own.size = first_cluster.getStackSize();
}

void task::explain_wait(wait_kind kind, wait_details& details) const noexcept {
    if (kind == wait_kind::monitor || kind == wait_kind::accept)
        waits_as->at.explain_wait(*waits_as, details);
}

bool task::explain_fault(const void* address) const noexcept {
    // In the middle of a switch, the stack in use is still that of the resumer.
    for (const coroutine* each : {current, current->resumer, &own}) {
        if (!each || !in_guard(each->guarded, address))
            continue;
        const bool is_main = each == &own && dynamic_cast<const uMain*>(&object);
        warn("%s \"%.200s\" overflowed its %s stack\n  give it more %s",
             each->belongs_to_task ? "task" : "coroutine", each->name(),
             describe_size(each->size).c_str(),
             is_main                 ? "by defining uMainStackSize(), or set BATON_STACK_SIZE"
             : each->belongs_to_task ? "with uBaseTask(size), or set BATON_STACK_SIZE"
                                     : "with uBaseCoroutine(size), or set BATON_STACK_SIZE");
        return true;
    }
    return false;
}

strand& task::prepare(const frame_type& body, std::size_t stack_size) {
    const scheduler* runtime = current_strand().runtime;
    const auto create = [&](const task_options* options) { return create_task(body, options, {}); };
    const auto create_sized = [&] {
        const task_options options{.stack_size = stack_size};
        return create(&options);
    };
    const new_task made =
        runtime && runtime->chosen().stack_size == stack_size ? create(nullptr) : create_sized();
    *static_cast<task**>(made.frame) = this;
    // Its type's name, asked now because a destructor changes the answer.
    const char* name = own.name();
    own.given_name.store(name, relaxed);
    made.task->alias.store(name, relaxed);
    runner.store(made.task, relaxed);
    own_monitor.hand_to_task(*made.task);
    return *made.task;
}

void task::start() {
    if (is_checked()) {
        const housekeeping uncounted;
        made_at = std::make_unique<backtrace>(backtrace::of_caller());
    }
    strand& made = prepare(task_body, own.bottom ? stack_geometry::least_size : own.size);
    is_users = true;
    // The first cluster is never destroyed, so only a debug build asks what is left on it.
    if (is_checked() || cluster != &user_cluster())
        cluster::of(*cluster).add(*this);
    start_detached(made);
}

void task::take_over(strand& self) noexcept {
    self.layer = this;
    runner.store(&self, relaxed);
    own.state.store(uBaseCoroutine::Active, relaxed);
}

task& adopt_strand() {
    start_program();
    if (!current_strand().layer) {
        const housekeeping uncounted;
        static auto& stand_ins = *new task_local<stand_in>;
        task::of(stand_ins.get()).take_over(current_strand());
    }
    return static_cast<task&>(*current_strand().layer);
}

message describe_caller() noexcept {
    const strand& self = current_strand();
    const auto* known = static_cast<const task*>(self.layer);
    if (!known || known->current == &known->own)
        return describe(self);
    return message("%s (in coroutine \"%.200s\")", describe(self).c_str(), known->current->name());
}

}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using baton::detail::acquire;
using baton::detail::relaxed;

uBaseTask::uBaseTask() : uBaseTask(uThisCluster(), nullptr, 0) {}

uBaseTask::uBaseTask(unsigned stack_size) : uBaseTask(uThisCluster(), nullptr, stack_size) {}

uBaseTask::uBaseTask(void* storage, unsigned storage_size)
    : uBaseTask(uThisCluster(), storage, storage_size) {}

uBaseTask::uBaseTask(uCluster& cluster) : uBaseTask(cluster, nullptr, 0) {}

uBaseTask::uBaseTask(uCluster& cluster, unsigned stack_size)
    : uBaseTask(cluster, nullptr, stack_size) {}

uBaseTask::uBaseTask(uCluster& cluster, void* storage, unsigned storage_size)
    : uBaseCoroutine(uOfTask_(), storage, storage_size) {
    ucpp::build_in<ucpp::task>(uTask_, *this, cluster);
}

uBaseTask::~uBaseTask() noexcept(false) {
    ucpp::task& ended = ucpp::task::of(*this);
    if (ucpp::is_exiting())
        return;
    if (ended.is_on_cluster)
        ucpp::cluster::of(*ended.cluster).remove(ended);
    const std::unique_ptr<uBaseException> news = std::move(ended.bad_news);
    std::destroy_at(&ended);
    if (!news)
        return;
    if (std::uncaught_exceptions() == 0) {
        ucpp::raise_as_marked(*news);
    } else if (!ucpp::offer_to_handlers(*news)) {
        baton::detail::warn(
            "task \"%.200s\" ended with %s\n  its joiner was unwinding, and could not be told",
            getName(), news->message());
    }
}

void uBaseTask::yield(std::size_t times) {
    for (; times != 0; --times) {
        baton::this_task::yield();
        ucpp::running_coroutine().mail.poll();
    }
}

void uBaseTask::uYieldNoPoll() {
    baton::this_task::yield();
}

void uBaseTask::sleep(uDuration span) {
    baton::detail::sleep_until(ucpp::deadline_of(span));
}

void uBaseTask::sleep(uTime time) {
    baton::detail::sleep_until(ucpp::deadline_of(time));
}

uCluster& uBaseTask::migrate(uCluster& cluster) {
    ucpp::task& self = ucpp::running_task();
    uCluster& left = *self.cluster;
    if (&left == &cluster)
        return left;
    if (self.is_on_cluster)
        ucpp::cluster::of(left).remove(self);
    if (self.is_on_cluster || self.is_users)
        ucpp::cluster::of(cluster).add(self);
    self.cluster = &cluster;
    yield();
    return left;
}

uCluster& uBaseTask::getCluster() const {
    return *ucpp::task::of(*this).cluster;
}

uBaseCoroutine& uBaseTask::getCoroutine() const {
    return ucpp::task::of(*this).current->object;
}

// Another task's state is a snapshot. Its strand may have ended since, but is TYPE-STABLE.
uBaseTask::State uBaseTask::getState() const {
    const ucpp::task& asked = ucpp::task::of(*this);
    const baton::detail::strand* runner = asked.runner.load(relaxed);
    if (!runner)
        return Start;
    const bool is_due = asked.own.state.load(relaxed) == uBaseCoroutine::Start;
    const bool runs = runner->seems_to_run() && !runner->is_stopped.load(relaxed);
    const bool is_queued = runner->ticket.load(relaxed) != 0;
    if (asked.has_ended.load(acquire))
        return Terminate;
    if (is_due)
        return Ready;
    return runs ? Running : is_queued ? Ready : Blocked;
}

uBaseTask& uThisTask() {
    return ucpp::running_task().object;
}
