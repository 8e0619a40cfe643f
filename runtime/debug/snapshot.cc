// A frozen thread may hold any lock, so the snapshot allocates beforehand.
#include "debug/snapshot.h"

#include <baton/detail/owned_lock.h>
#include <baton/detail/region_core.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "base/asymmetric_fence.h"
#include "debug/freezer.h"
#include "sanitizers/switch.h"

namespace baton::detail {
namespace {

const strand* holder_of(wait_kind kind, const void* object) noexcept {
    constexpr std::uintptr_t flags = alignof(strand) - 1;
    switch (kind) {
    case wait_kind::join:
        return static_cast<const strand*>(object);
    case wait_kind::guarded:
        return reinterpret_cast<const strand*>(region_core::holder_at(object));
    case wait_kind::mutex:
    case wait_kind::recursive_mutex:
    case wait_kind::queue_lock:
    case wait_kind::owner_lock:
    case wait_kind::monitor:
    case wait_kind::once_flag:
    // A count of readers is no strand's address, and so is later taken for nobody.
    case wait_kind::shared_mutex:
        return reinterpret_cast<const strand*>(
            static_cast<const wait_queue*>(object)->state(relaxed) & ~flags);
    default:
        return nullptr;
    }
}

activity activity_of(const strand& record, const void* context) noexcept {
    // Acquire: pairs with suspend_with_thread(), whose task has no context to publish its wait.
    const bool is_stopped = record.is_stopped.load(acquire);
    const bool is_queued = record.is_task() && record.ticket.load(relaxed) != 0;
    const bool waits = record.waits_for.load(relaxed) != wait_kind::none;
    if (waits && !is_queued && (context || is_stopped))
        return activity::blocked;
    if (context)
        return activity::ready;
    if (record.is_task() && !record.started)
        return activity::unstarted;
    return is_stopped ? activity::preempted : activity::running;
}

void fill_in(strand_view& view, const strand& record, bool is_still) noexcept {
    // Acquire: pairs with the switch's store of the context.
    void* context = record.context.load(acquire);
    view.record = &record;
    view.is_task = record.is_task();
    view.site = view.is_task ? record.site : call_site{};
    if (const char* name = record.shown_name())
        std::strncpy(view.name.data(), name, view.name.size() - 1);
    view.doing = activity_of(record, context);
    if (context && (is_still || fences_are_asymmetric))
        view.trace = backtrace::of_context(view.is_task ? raw_context(context) : context,
                                           freeze::still_holds);
    if (view.doing != activity::blocked || !freeze::still_holds())
        return;
    view.kind = record.waits_for.load(relaxed);
    view.object = record.waits_on.load(relaxed);
    view.details.holder = holder_of(view.kind, view.object);
    view.details.awaits_end = view.kind == wait_kind::join;
    if (context && record.layer)
        record.layer->explain_wait(view.kind, view.details);
}

// Returns false if the strands broke free.
bool fill_in_all(std::vector<strand_view>& views, bool is_still) noexcept {
    const freeze others(is_still);
    for_each_record([&](const strand& record, std::size_t number) {
        // Acquire: pairs with the release that a new strand's fields are published with.
        if (!record.is_live.load(acquire) || views.size() == views.capacity() ||
            !freeze::still_holds())
            return;
        strand_view& view = views.emplace_back();
        view.number = number;
        fill_in(view, record, is_still);
    });
    return freeze::still_holds();
}

}  // namespace

std::vector<strand_view> take_snapshot(bool is_still) {
    std::size_t live = 0;
    for_each_record(
        [&](const strand& record, std::size_t) { live += record.is_live.load(relaxed); });
    std::vector<strand_view> views;
    views.reserve(live + live / 8 + 64);

    if (!fill_in_all(views, is_still))
        throw std::runtime_error(
            switch_on(tool::observer)
                ? "a task holds a lock that the unwinder needs; ask again"
                : "this process may not change its code, so its tasks cannot be held still");
    std::ranges::sort(views, {}, &strand_view::number);
    return views;
}

}  // namespace baton::detail
