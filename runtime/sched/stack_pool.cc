#include "sched/stack_pool.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <system_error>

#include "base/errno_guard.h"
#include "base/errors.h"

namespace baton::detail {
namespace {

// From the kernel's asm-generic/mman-common.h, for C libraries that are older than it.
constexpr int madv_guard_install = 102;

// The largest gap that any back end's compiler leaves between two stack probes.
constexpr std::size_t least_guard = std::size_t{64} << 10;

constexpr std::size_t largest_mapping = std::size_t{16} << 30;
constexpr std::size_t kept_warm_bytes = std::size_t{32} << 20;

atomic<stack_pool*> newest_pool;

std::size_t page_size() noexcept {
    return static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

std::size_t round_up(std::size_t size, std::size_t unit) noexcept {
    return (size + unit - 1) / unit * unit;
}

std::byte* map(std::size_t bytes) noexcept {
    void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
    return memory == MAP_FAILED ? nullptr : static_cast<std::byte*>(memory);
}

void push(stack*& list, stack& item) noexcept {
    item.next = list;
    list = &item;
}

stack& pop(stack*& list) noexcept {
    stack& item = *list;
    list = item.next;
    return item;
}

}  // namespace

stack_geometry stack_geometry::for_size(std::size_t requested, std::size_t page) noexcept {
    const std::size_t size = round_up(std::clamp(requested, least_size, most_size), page);
    return {.size = size, .usable = size + page, .guard = round_up(least_guard, page)};
}

guard_method best_guard_method() noexcept {
    const errno_guard keep;
    std::byte* page = map(page_size());
    if (!page)
        return guard_method::protection;
    // An emulator may accept advice and ignore it, so see whether the kernel can read the page.
    const bool works = madvise(page, page_size(), madv_guard_install) == 0 &&
                       access(reinterpret_cast<const char*>(page), F_OK) != 0 && errno == EFAULT;
    munmap(page, page_size());
    return works ? guard_method::marker : guard_method::protection;
}

void stack_shortage::raise(const stack_pool& pool) const {
    const message size = describe_size(pool.geometry().size);
    const char* advice = in_guard
                             ? "this kernel needs two mappings a stack: raise vm.max_map_count, "
                               "or use Linux 6.13 or later"
                             : "ask for a smaller stack_size or BATON_STACK_SIZE, or raise "
                               "ulimit -v or vm.max_map_count";
    throw std::system_error(
        error, std::generic_category(),
        message("baton: no memory for a %s stack (%s)", size.c_str(), advice).c_str());
}

stack_pool& stack_pool::for_size(std::size_t requested) {
    const stack_geometry geometry = stack_geometry::for_size(requested, page_size());
    std::unique_ptr<stack_pool> made;
    // Acquire: pairs with the release below.
    stack_pool* newest = newest_pool.load(acquire);
    do {
        for (stack_pool* pool = newest; pool; pool = pool->older_pool_) {
            if (pool->geometry_.size == geometry.size)
                return *pool;
        }
        made = std::make_unique<stack_pool>(geometry, best_guard_method());
        made->older_pool_ = newest;
    } while (!newest_pool.compare_exchange(newest, made.get(), acq_rel));
    return *made.release();
}

stack_shortage stack_pool::reserve(std::size_t count) noexcept {
    const std::lock_guard hold(lock_);
    while (stacks_ < reserved_ + count) {
        if (const stack_shortage shortage = add_stack())
            return shortage;
    }
    reserved_ += count;
    return {};
}

void stack_pool::unreserve(std::size_t count) noexcept {
    const std::lock_guard hold(lock_);
    reserved_ -= count;
}

stack& stack_pool::take() noexcept {
    std::unique_lock hold(lock_);
    if (warm_) {
        warm_count_.store(warm_count_.load(relaxed) - 1, relaxed);
        return pop(warm_);
    }
    stack& taken = pop(cold_);  // RESERVED
    hold.unlock();
    // A marker fails on memory that mlockall has locked since, or if no page table can be had.
    if (!taken.guarded && install_guard(taken, guard_method::marker) != 0 &&
        install_guard(taken, guard_method::protection) != 0)
        fatal("the kernel has no memory left for a stack's guard");
    return taken;
}

void stack_pool::give_back(stack& used) noexcept {
    const std::lock_guard hold(lock_);
    push(warm_, used);
    warm_count_.store(warm_count_.load(relaxed) + 1, relaxed);
}

void stack_pool::release_one(stack& used) noexcept {
    give_back(used);
    unreserve(1);
}

stack_shortage stack_pool::add_stack() noexcept {
    if (unused_slots_ == 0) {
        if (const stack_shortage shortage = add_mapping())
            return shortage;
    }
    // Small enough that a parked task's frames still fit in the top page.
    const auto offset = static_cast<std::uint32_t>(stacks_ * 5 % 24 * arch::cache_line);
    stack& fresh =
        *::new (unused_record_) stack{unused_slot_ + geometry_.guard, nullptr, this, offset, false};
    // Protection can run out, so it is not left until take().
    if (method_ == guard_method::protection) {
        if (const int error = install_guard(fresh, method_))
            return {error, true};
    }
    push(cold_, fresh);
    ++stacks_;
    ++unused_record_;
    unused_slot_ += geometry_.slot();
    --unused_slots_;
    return {};
}

// Each mapping doubles the pool. Its records lie above its slots, out of an overflow's way.
stack_shortage stack_pool::add_mapping() noexcept {
    const errno_guard keep;
    const std::size_t wanted = std::min(stacks_, largest_mapping / geometry_.slot());
    for (std::size_t slots = std::max<std::size_t>(wanted, 1); slots != 0; slots /= 2) {
        const std::size_t slot_bytes = slots * geometry_.slot();
        const std::size_t bytes = slot_bytes + slots * sizeof(stack);
        if (std::byte* memory = map(bytes)) {
            // Before Linux 6.7, MAP_STACK does not keep huge pages away.
            madvise(memory, bytes, MADV_NOHUGEPAGE);
            unused_slot_ = memory;
            unused_record_ = reinterpret_cast<stack*>(memory + slot_bytes);
            unused_slots_ = slots;
            return {};
        }
    }
    return {errno, method_ == guard_method::protection && stacks_ >= 1024};
}

int stack_pool::install_guard(stack& fresh, guard_method method) const noexcept {
    const errno_guard keep;
    std::byte* guard = fresh.bottom - geometry_.guard;
    fresh.guarded =
        (method == guard_method::marker ? madvise(guard, geometry_.guard, madv_guard_install)
                                        : mprotect(guard, geometry_.guard, PROT_NONE)) == 0;
    return fresh.guarded ? 0 : errno;
}

bool stack_pool::has_surplus() const noexcept {
    return warm_count_.load(relaxed) > kept_warm_bytes / geometry_.size;
}

// Under the lock, or the stacks would be missing from the pool (RESERVED). Guards survive this.
bool stack_pool::trim_batch() noexcept {
    if (!has_surplus())
        return false;
    const errno_guard keep;
    const std::lock_guard hold(lock_);
    for (int left = 16; left != 0 && has_surplus(); --left) {
        stack& trimmed = pop(warm_);
        warm_count_.store(warm_count_.load(relaxed) - 1, relaxed);
        madvise(trimmed.bottom, geometry_.usable, MADV_DONTNEED);
        push(cold_, trimmed);
    }
    return true;
}

bool stack_pool::trim_some() noexcept {
    for (stack_pool* pool = newest_pool.load(acquire); pool; pool = pool->older_pool_) {
        if (pool->trim_batch())
            return true;
    }
    return false;
}

bool stack_pool::any_to_trim() noexcept {
    for (stack_pool* pool = newest_pool.load(acquire); pool; pool = pool->older_pool_) {
        if (pool->has_surplus())
            return true;
    }
    return false;
}

}  // namespace baton::detail
