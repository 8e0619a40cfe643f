#include "sanitizers/roots.h"

#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <utility>

#include "sanitizers/tools.h"

namespace baton::detail::sanitizers {
namespace {

constinit thread_local void* own_root = nullptr;
constinit thread_local std::size_t own_root_size = 0;

// Only addresses, of which LeakSanitizer skips those that cannot be read.
constexpr std::size_t room_for_lasting_roots = std::size_t{16} << 30;

std::byte* lasting_roots = nullptr;
std::size_t lasting_roots_size = 0;

bool reserve_lasting_roots() noexcept {
    void* room = mmap(nullptr, room_for_lasting_roots, PROT_NONE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (room == MAP_FAILED)
        return false;
    lasting_roots = static_cast<std::byte*>(room);
    add_root(room, room_for_lasting_roots);
    return true;
}

void* map_memory(void* place, std::size_t size) noexcept {
    return mmap(place, size, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE | (place ? MAP_FIXED : 0), -1, 0);
}

}  // namespace

void add_root(const void* start, std::size_t size) noexcept {
    if (has_lsan())
        __lsan_register_root_region(start, size);
}

void remove_root(const void* start, std::size_t size) noexcept {
    if (has_lsan())
        __lsan_unregister_root_region(start, size);
}

void* map_lasting_root(std::size_t size) noexcept {
    if (!has_lsan())
        return map_memory(nullptr, size);
    if ((!lasting_roots && !reserve_lasting_roots()) ||
        size > room_for_lasting_roots - lasting_roots_size)
        return MAP_FAILED;
    void* memory = map_memory(lasting_roots + lasting_roots_size, size);
    const auto page = static_cast<std::size_t>(getpagesize());
    if (memory != MAP_FAILED)
        lasting_roots_size += (size + page - 1) / page * page;
    return memory;
}

void add_own_stack_as_root() noexcept {
    pthread_attr_t attributes;
    if (!has_lsan() || own_root || pthread_getattr_np(pthread_self(), &attributes) != 0)
        return;
    pthread_attr_getstack(&attributes, &own_root, &own_root_size);
    pthread_attr_destroy(&attributes);
    add_root(own_root, own_root_size);
}

void remove_own_stack_as_root() noexcept {
    if (own_root)
        remove_root(std::exchange(own_root, nullptr), own_root_size);
}

}  // namespace baton::detail::sanitizers
