#include "trace/modules.h"

#include <baton/arch/atomic.h>
#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstring>
#include <span>

#include "trace/recorder.h"

namespace baton::detail::trace {
namespace {

// How many files the loader had ever loaded when they were last announced.
atomic<unsigned long long> announced_loads;

struct module_walk {
    unsigned long long loads = 0;
    bool all_arrived = true;
};

void find_build_id(module_event& file, const ElfW(Phdr) & notes) noexcept {
    const std::size_t unit = notes.p_align == 8 ? 8 : 4;
    const auto padded = [unit](std::size_t size) { return (size + unit - 1) / unit * unit; };
    const auto* start = reinterpret_cast<const char*>(file.bias + notes.p_vaddr);
    for (std::size_t place = 0; place + sizeof(ElfW(Nhdr)) <= notes.p_memsz;) {
        ElfW(Nhdr) note;
        std::memcpy(&note, start + place, sizeof note);
        const std::size_t body = padded(place + sizeof note + note.n_namesz);
        if (note.n_type == NT_GNU_BUILD_ID && body + note.n_descsz <= notes.p_memsz &&
            note.n_namesz == 4 && std::memcmp(start + place + sizeof note, "GNU", 4) == 0) {
            file.build_id_size = std::min<std::size_t>(note.n_descsz, file.build_id.size());
            std::memcpy(file.build_id.data(), start + body, file.build_id_size);
        }
        place = padded(body + note.n_descsz);
    }
}

void find_path(module_event& file, std::string_view name) noexcept {
    const std::size_t room = file.path.size() - 1;
    if (name.empty()) {
        [[maybe_unused]] const ssize_t size = readlink("/proc/self/exe", file.path.data(), room);
        return;
    }
    std::size_t used = 0;
    if (!name.starts_with('/') && getcwd(file.path.data(), room)) {
        used = std::strlen(file.path.data());
        file.path[used++] = '/';
    }
    name.copy(file.path.data() + used, room - used);
}

int announce(dl_phdr_info* loaded, std::size_t /*size*/, void* state) noexcept {
    module_walk& walk = *static_cast<module_walk*>(state);
    walk.loads = loaded->dlpi_adds;
    // Acquire: pairs with the release below, so the caller's event comes after the modules.
    if (walk.loads == announced_loads.load(acquire))
        return 1;
    module_event file{.header{.type = event_type::module}, .start = UINT64_MAX};
    file.bias = loaded->dlpi_addr;
    for (const ElfW(Phdr) & part : std::span(loaded->dlpi_phdr, loaded->dlpi_phnum)) {
        if (part.p_type == PT_NOTE)
            find_build_id(file, part);
        if (part.p_type == PT_LOAD) {
            file.start = std::min(file.start, file.bias + part.p_vaddr);
            file.end = std::max(file.end, file.bias + part.p_vaddr + part.p_memsz);
        }
    }
    find_path(file, loaded->dlpi_name);
    auto whole = std::bit_cast<event>(file);
    walk.all_arrived = send(whole) && walk.all_arrived;
    return 0;
}

}  // namespace

void announce_modules() noexcept {
    module_walk walk;
    if (dl_iterate_phdr(announce, &walk) == 0 && walk.all_arrived)
        announced_loads.store(walk.loads, release);
}

void forget_modules() noexcept {
    announced_loads.store(ULLONG_MAX, relaxed);
}

}  // namespace baton::detail::trace
