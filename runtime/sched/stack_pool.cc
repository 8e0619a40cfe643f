#include "sched/stack_pool.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <system_error>

#include "base/errno_guard.h"
#include "base/errors.h"
#include "base/housekeeping.h"
#include "base/process.h"
#include "numa/memory.h"
#include "sanitizers/switch.h"
#include "sanitizers/tools.h"

namespace baton::detail {
namespace {

// From the kernel's asm-generic/mman-common.h, for C libraries that are older than it.
constexpr int madv_guard_install = 102;

// The largest gap that any back end's compiler leaves between two stack probes.
constexpr std::size_t least_guard = std::size_t{64} << 10;

constexpr std::size_t largest_mapping = std::size_t{16} << 30;
constexpr std::size_t kept_warm_bytes = std::size_t{32} << 20;

// Instrumented frames are larger, and a sanitizer writes its report on the task's stack.
constexpr std::size_t sanitizer_room = std::size_t{128} << 10;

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

// gdb's gcore gives up on a mapping at its first marker. So the process's first stacks get
// protected guards, which end a mapping, and many more do if it runs in a debugger.
bool may_spend_mappings() noexcept {
    static constinit atomic<std::size_t> asked;
    static constinit atomic<bool> has_debugger;
    constexpr std::size_t always = 256;
    constexpr std::size_t in_a_debugger = 8192;
    if (asked.load(relaxed) >= in_a_debugger)
        return false;
    const std::size_t number = asked.fetch_add(1, relaxed);
    if (number == always)
        has_debugger.store(is_debugged(), relaxed);
    return number < always || has_debugger.load(relaxed);
}

}  // namespace

stack_geometry stack_geometry::for_size(std::size_t requested, std::size_t page) noexcept {
    const std::size_t size = round_up(std::clamp(requested, least_size, most_size), page);
    return {.size = size, .usable = size + page, .guard = round_up(least_guard, page)};
}

guard_method best_guard_method() noexcept {
    // Memcheck knows nothing of markers, and its leak check would fault on each.
    if (sanitizers::has_valgrind())
        return guard_method::protection;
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
    sanitizers::look_for_tools();
    stack_geometry geometry = stack_geometry::for_size(requested, page_size());
    if (sanitizers::has_asan() || sanitizers::has_tsan())
        geometry.usable += sanitizer_room;
    std::unique_ptr<stack_pool> made;
    // Acquire: pairs with the release below.
    stack_pool* newest = newest_pool.load(acquire);
    do {
        for (stack_pool* pool = newest; pool; pool = pool->older_pool_) {
            if (pool->geometry_.size == geometry.size)
                return *pool;
        }
        const housekeeping uncounted;
        made = std::make_unique<stack_pool>(geometry, best_guard_method());
        made->older_pool_ = newest;
    } while (!newest_pool.compare_exchange(newest, made.get(), acq_rel));
    return *made.release();
}

stack_shortage stack_pool::reserve(std::size_t count, unsigned node) noexcept {
    const std::lock_guard hold(lock_);
    while (stacks_ < reserved_ + count) {
        if (const stack_shortage shortage = add_stack_near(node))
            return shortage;
    }
    reserved_ += count;
    return {};
}

void stack_pool::unreserve(std::size_t count) noexcept {
    const std::lock_guard hold(lock_);
    reserved_ -= count;
}

stack& stack_pool::take(unsigned node) noexcept {
    std::unique_lock hold(lock_);
    shelf& from = shelves_[node].has_stacks() ? shelves_[node] : restock(node);
    if (from.warm)
        return pop_warm(from);
    stack& taken = pop(from.cold);
    hold.unlock();
    if (!taken.guarded && may_spend_mappings())
        install_guard(taken, guard_method::protection);
    // A marker fails on memory that mlockall has locked since, or if no page table can be had.
    if (!taken.guarded && install_guard(taken, guard_method::marker) != 0 &&
        install_guard(taken, guard_method::protection) != 0)
        fatal("the kernel has no memory left for a stack's guard");
    return taken;
}

void stack_pool::give_back(stack& used) noexcept {
    const std::lock_guard hold(lock_);
    shelf& home = shelves_[used.numa_node];
    push(home.warm, used);
    ++home.warm_count;
    warm_count_.store(warm_count_.load(relaxed) + 1, relaxed);
}

void stack_pool::release_one(stack& used) noexcept {
    give_back(used);
    unreserve(1);
}

// Returns a shelf that has a stack.
stack_pool::shelf& stack_pool::restock(unsigned node) noexcept {
    if (move_cold_stack_to(node) || !add_stack(node))
        return shelves_[node];
    return *std::ranges::find_if(shelves_, &shelf::has_stacks);  // RESERVED
}

// A stack between protected guards is a mapping of its own. Mappings are then too scarce to leave
// one unused, and a new policy for it splits none. With markers it is the other way round.
bool stack_pool::move_cold_stack_to(unsigned node) noexcept {
    if (method_ != guard_method::protection)
        return false;
    for (shelf& other : shelves_) {
        if (!other.cold)
            continue;
        stack& moved = pop(other.cold);
        prefer_numa_node(moved.bottom, geometry_.usable, node);
        moved.numa_node = static_cast<std::uint16_t>(node);
        push(shelves_[node].cold, moved);
        return true;
    }
    return false;
}

stack& stack_pool::pop_warm(shelf& from) noexcept {
    warm_count_.store(warm_count_.load(relaxed) - 1, relaxed);
    --from.warm_count;
    return pop(from.warm);
}

// A spawn must not fail while another node's mapping has room.
stack_shortage stack_pool::add_stack_near(unsigned node) noexcept {
    const stack_shortage shortage = add_stack(node);
    for (unsigned other = 0; shortage && other < shelves_.size(); ++other) {
        if (other != node && shelves_[other].unused_slots != 0)
            return add_stack(other);
    }
    return shortage;
}

stack_shortage stack_pool::add_stack(unsigned node) noexcept {
    shelf& own = shelves_[node];
    if (own.unused_slots == 0) {
        if (const stack_shortage shortage = add_mapping(node))
            return shortage;
    }
    // Small enough that a parked task's frames still fit in the top page.
    const auto offset = static_cast<std::uint32_t>(stacks_ * 5 % 24 * arch::cache_line);
    stack& fresh =
        *::new (own.unused_record) stack{own.unused_slot + geometry_.guard, nullptr, this, offset,
                                         static_cast<std::uint16_t>(node),  false};
    // Protection can run out, so it is not left until take().
    if (method_ == guard_method::protection) {
        if (const int error = install_guard(fresh, method_))
            return {error, true};
    }
    push(own.cold, fresh);
    ++stacks_;
    ++own.unused_record;
    own.unused_slot += geometry_.slot();
    --own.unused_slots;
    return {};
}

// Each mapping doubles the shelf. Its records lie above its slots, out of an overflow's way.
stack_shortage stack_pool::add_mapping(unsigned node) noexcept {
    const errno_guard keep;
    shelf& own = shelves_[node];
    const std::size_t wanted = std::min(own.mapped_slots, largest_mapping / geometry_.slot());
    for (std::size_t slots = std::max<std::size_t>(wanted, 1); slots != 0; slots /= 2) {
        const std::size_t slot_bytes = slots * geometry_.slot();
        const std::size_t bytes = slot_bytes + slots * sizeof(stack);
        if (std::byte* memory = map(bytes)) {
            // Before Linux 6.7, MAP_STACK does not keep huge pages away.
            madvise(memory, bytes, MADV_NOHUGEPAGE);
            prefer_numa_node(memory, bytes, node);
            own.mapped_slots += slots;
            own.unused_slot = memory;
            own.unused_record = reinterpret_cast<stack*>(memory + slot_bytes);
            own.unused_slots = slots;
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
    shelf& fullest = *std::ranges::max_element(shelves_, {}, &shelf::warm_count);
    for (int left = 16; left != 0 && fullest.warm && has_surplus(); --left) {
        stack& trimmed = pop_warm(fullest);
        madvise(trimmed.bottom, geometry_.usable, MADV_DONTNEED);
        push(fullest.cold, trimmed);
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
