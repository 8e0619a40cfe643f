// Keeps the ledger of what a μC++ program has allocated and not freed.
//
// An allocation counts if the executable itself asks for it, which --wrap shows, and not as the
// runtime's housekeeping. So what the C and C++ libraries keep for themselves never counts. But
// they do free what the executable allocated, such as a std::thread's state, so free and realloc
// are replaced for the whole process.
//
// This is a library of its own, since any link that could see its free() would take it.
#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <new>

#include "base/housekeeping.h"
#include "ucpp/library/heap_ledger.h"

// The linker fixes these names.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {
extern const char __executable_start[], _etext[];
void* __real__Znwm(std::size_t size);
int __real_posix_memalign(void** block, std::size_t alignment, std::size_t size);
int __real___cxa_thread_atexit(void (*destroy)(void*), void* object, void* library);
}

namespace baton::detail::ucpp {
namespace {

// It stays shut in a native program.
constinit heap_ledger ledger;
constinit atomic<std::size_t> live_thread_locals;

void* counted(void* block, std::size_t size) noexcept {
    if (ledger.is_open() && !housekeeping::is_going_on())
        ledger.record(block, size);
    return block;
}

// The definition that ours hides, which need not be glibc's. Null while dlsym() itself is calling.
template <class Function>
Function* next_definition(atomic<Function*>& known, const char* name) noexcept {
    static constinit thread_local volatile bool is_looking = false;
    Function* found = known.load(relaxed);
    if (!found && !is_looking) [[unlikely]] {
        is_looking = true;
        found = reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
        is_looking = false;
        known.store(found, relaxed);
    }
    return found;
}

// True with a static libstdc++, or an operator new of the program's own. Then the calls of malloc
// no longer show whose storage it is.
bool executable_has_operator_new() noexcept {
    const auto* address = reinterpret_cast<const char*>(&__real__Znwm);
    return address >= __executable_start && address < _etext;
}

// False if the program, or a tool that runs it, has put its own free() in place of ours.
bool sees_frees() {
    void* probe = __real__Znwm(1);
    ledger.record(probe, 0);
    ::operator delete(probe);
    return ledger.totals().frees != 0;
}

}  // namespace

void start_heap_watch() noexcept {
    if (!executable_has_operator_new() && ledger.open() && !sees_frees())
        ledger.close();
}

std::optional<heap_totals> watched_heap() noexcept {
    if (!ledger.is_open())
        return std::nullopt;
    heap_totals totals = ledger.totals();
    // The probe is not the program's.
    --totals.allocations;
    --totals.frees;
    return totals;
}

bool has_live_thread_locals() noexcept {
    return live_thread_locals.load(relaxed) != 0;
}

}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using baton::detail::atomic;
using baton::detail::relaxed;
using std::align_val_t;
using std::nothrow_t;
using std::size_t;

#define COUNT(function, parameters, arguments, bytes)             \
    void* __real_##function parameters;                           \
    void* __wrap_##function parameters {                          \
        return ucpp::counted(__real_##function arguments, bytes); \
    }

// operator new or operator new[], in all four forms.
#define COUNT_NEW(function)                                                                 \
    COUNT(function, (size_t size), (size), size)                                            \
    COUNT(function##RKSt9nothrow_t, (size_t size, const nothrow_t& tag), (size, tag), size) \
    COUNT(function##St11align_val_t, (size_t size, align_val_t by), (size, by), size)       \
    COUNT(function##St11align_val_tRKSt9nothrow_t,                                          \
          (size_t size, align_val_t by, const nothrow_t& tag), (size, by, tag), size)

extern "C" {

// clang-format off
COUNT_NEW(_Znwm)
COUNT_NEW(_Znam)
COUNT(malloc, (size_t size), (size), size)
COUNT(calloc, (size_t count, size_t size), (count, size), count * size)
COUNT(aligned_alloc, (size_t by, size_t size), (by, size), size)
COUNT(memalign, (size_t by, size_t size), (by, size), size)
COUNT(strdup, (const char* text), (text), std::strlen(text) + 1)
// clang-format on

void* __real_realloc(void* block, size_t size);

// realloc() below keeps track of a block that counts already.
void* __wrap_realloc(void* block, size_t size) {
    void* moved = __real_realloc(block, size);
    return block ? moved : ucpp::counted(moved, size);
}

int __wrap_posix_memalign(void** block, size_t alignment, size_t size) {
    const int error = __real_posix_memalign(block, alignment, size);
    if (error == 0)
        ucpp::counted(*block, size);
    return error;
}

// They run in reverse, so the count falls after the object's destructor.
int __wrap___cxa_thread_atexit(void (*destroy)(void*), void* object, void* library) {
    if (ucpp::ledger.is_open()) {
        ucpp::live_thread_locals.fetch_add(1, relaxed);
        const auto count_down = [](void*) { ucpp::live_thread_locals.fetch_sub(1, relaxed); };
        __real___cxa_thread_atexit(count_down, nullptr, library);
    }
    return __real___cxa_thread_atexit(destroy, object, library);
}

// Both are weak, and so give way to an allocator in the executable. Both forget the block first,
// while no other thread can have been given its address.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
[[gnu::weak]] void free(void* block) noexcept {
    static constinit atomic<void (*)(void*)> next;
    ucpp::ledger.forget(block);
    if (auto* release = ucpp::next_definition(next, "free"))
        release(block);
}

[[gnu::weak]] void* realloc(void* block, size_t size) noexcept {
    static constinit atomic<void* (*)(void*, size_t)> next;
    auto* move = ucpp::next_definition(next, "realloc");
    const std::optional<size_t> old_size = ucpp::ledger.forget(block);
    void* moved = move ? move(block, size) : nullptr;
    if (old_size && moved)
        ucpp::ledger.record(moved, size);
    else if (old_size && size != 0)
        ucpp::ledger.record(block, *old_size);
    return moved;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
