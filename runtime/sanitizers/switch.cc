// A switch under a tool has two halves, one on each stack:
//
//   the side that leaves                    the side that arrives
//     describes itself, on its own frame
//     tells the tools where it goes
//     switches ---------------------------> tells the tools that it is there
//                                           publishes the description of the other side,
//                                           or buries that side if it has ended
//
// The second side publishes because AddressSanitizer gives only it the bounds of the first, and
// because a stack's end cannot be announced from that stack.
#include "sanitizers/switch.h"

#include <sys/mman.h>

#include <optional>

#include "base/errno_guard.h"
#include "base/errors.h"
#include "sanitizers/roots.h"
#include "sanitizers/tasks.h"
#include "sanitizers/tools.h"

bool baton_contexts_are_described = false;

// For a function that returns as another fiber than it was called as, and with its fake stack gone.
#if __has_attribute(disable_sanitizer_instrumentation)
#define BATON_BETWEEN_STACKS \
    __attribute__((disable_sanitizer_instrumentation, no_sanitize("address", "thread")))
#else
#define BATON_BETWEEN_STACKS __attribute__((no_sanitize("address", "thread")))
#endif

namespace baton::detail::sanitizers {
namespace {

// What the tools know of a context from its start to its end.
struct tenancy {
    std::byte* bottom;
    std::size_t size;
    // Null if it uses its starter's.
    void* own_fiber;
    std::uintptr_t valgrind_id;
    bool is_root;
};

struct description {
    void* context = nullptr;
    void** handle_place = nullptr;
    void* fiber = nullptr;
    const void* bottom = nullptr;
    std::size_t size = 0;
    void* fake_stack = nullptr;

    // Whoever resumes it sets one of these.
    description* resumed_by = nullptr;
    std::optional<tenancy> ended{};
};

struct launch {
    description& starter;
    tenancy held;
    context_entry entry;
    void* argument;
    unsigned switch_flags;
};

// When the library itself is checked, its workers' data rightly passes from task to task.
unsigned flags_for(relation kind) noexcept {
    constexpr unsigned no_sync = 1;
    return kind == relation::task && !checks_own_races ? no_sync : 0;
}

// ThreadSanitizer would see the last user's accesses race with the next one's, and an edge between
// the two would hide real races. It forgets memory that is mapped afresh.
void forget_accesses(const stack& reused) noexcept {
    const errno_guard keep;
    const on_behalf_of_nobody unseen;
    if (mmap(reused.bottom, reused.pool->geometry().usable, PROT_READ | PROT_WRITE,
             MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1,
             0) == MAP_FAILED)
        fatal("cannot renew a stack for ThreadSanitizer (errno %d)\n  raise vm.max_map_count",
              errno);
}

tenancy move_in(const stack_space& space, void* own_fiber, relation kind) noexcept {
    const auto size = static_cast<std::size_t>(space.top - space.bottom);
    if (must_announce() && space.pooled)
        forget_accesses(*space.pooled);
    // Looking first saves the pages of shadow that have never been written.
    if (has_asan() && __asan_region_is_poisoned(space.bottom, size))
        __asan_unpoison_memory_region(space.bottom, size);
    // A task starts and ends inside sections, so it sees to this itself (tasks.h).
    const bool is_root = kind != relation::task;
    if (is_root)
        add_root(space.bottom, size);
    const auto low = reinterpret_cast<std::uintptr_t>(space.bottom);
    ask_valgrind(valgrind_request::make_undefined, low, size);
    return {space.bottom, size, own_fiber,
            ask_valgrind(valgrind_request::register_stack, low, low + size), is_root};
}

void move_out(const tenancy& ended) noexcept {
    if (ended.own_fiber)
        __tsan_destroy_fiber(ended.own_fiber);
    if (ended.is_root)
        remove_root(ended.bottom, ended.size);
    ask_valgrind(valgrind_request::deregister_stack, ended.valgrind_id);
    // Memcheck forbids what a stack has popped, but the program may use its own storage again.
    ask_valgrind(valgrind_request::make_undefined, reinterpret_cast<std::uintptr_t>(ended.bottom),
                 ended.size);
}

description describe_caller(void** handle_place) noexcept {
    return {.handle_place = handle_place,
            .fiber = has_tsan() ? __tsan_get_current_fiber() : nullptr};
}

void take_over_from(description& left, void* own_fake_stack) noexcept {
    if (has_asan())
        __sanitizer_finish_switch_fiber(own_fake_stack, &left.bottom, &left.size);
    // Release: as the store of arch/context.h. From here on `left` may be resumed, and be gone.
    arch::atomics::store<order::release>(left.handle_place, static_cast<void*>(&left));
}

void come_back(const description& self) noexcept {
    if (!self.ended)
        return take_over_from(*self.resumed_by, self.fake_stack);
    if (has_asan())
        __sanitizer_finish_switch_fiber(self.fake_stack, nullptr, nullptr);
    move_out(*self.ended);
}

// Returns whom to resume.
[[gnu::noinline]] description& live(const launch& given, unsigned& switch_flags) noexcept {
    const launch own = given;
    take_over_from(own.starter, nullptr);
    description& next = *static_cast<description*>(own.entry(own.argument));
    next.ended = own.held;
    switch_flags = own.switch_flags;
    return next;
}

BATON_BETWEEN_STACKS void* described_main(void* given) noexcept {
    unsigned switch_flags = 0;
    const description& next = live(*static_cast<const launch*>(given), switch_flags);
    if (&__asan_region_is_poisoned)
        __sanitizer_start_switch_fiber(nullptr, next.bottom, next.size);
    if (&__tsan_switch_to_fiber && next.fiber != __tsan_get_current_fiber())
        __tsan_switch_to_fiber(next.fiber, switch_flags);
    return next.context;
}

void* new_fiber(relation kind, void* argument) noexcept {
    if (!has_tsan() || kind == relation::call)
        return nullptr;
    if (kind == relation::task && must_announce())
        return fiber_of(*static_cast<const strand*>(argument));
    return __tsan_create_fiber(0);
}

}  // namespace

[[gnu::constructor(101)]] void look_for_tools() noexcept {
    [[maybe_unused]] static const bool once = [] {
        baton_contexts_are_described = has_asan() || has_lsan() || has_tsan() || has_valgrind();
        if (baton_contexts_are_described)
            require_on(tool::sanitizer);
        return true;
    }();
}

void switch_described(void** from, void* to, relation kind) noexcept {
    description self = describe_caller(from);
    description& next = *static_cast<description*>(to);
    next.resumed_by = &self;
    if (has_asan())
        __sanitizer_start_switch_fiber(&self.fake_stack, next.bottom, next.size);
    if (has_tsan())
        __tsan_switch_to_fiber(next.fiber, flags_for(kind));
    baton_context_switch(&self.context, next.context);
    come_back(self);
}

void start_described(void** from, const stack_space& space, context_entry entry, void* argument,
                     relation kind) noexcept {
    description self = describe_caller(from);
    launch plan{self, move_in(space, new_fiber(kind, argument), kind), entry, argument,
                flags_for(kind)};
    if (has_asan())
        __sanitizer_start_switch_fiber(&self.fake_stack, plan.held.bottom, plan.held.size);
    if (plan.held.own_fiber)
        __tsan_switch_to_fiber(plan.held.own_fiber, plan.switch_flags);
    baton_context_start(&self.context, space.top, described_main, &plan);
    come_back(self);
}

}  // namespace baton::detail::sanitizers
