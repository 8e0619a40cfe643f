#include "trace/modules.h"

#include <baton/arch/atomic.h>
#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <string_view>
#include <utility>

#include "trace/recorder.h"

namespace baton::detail::trace {
namespace {

using segments = std::span<const ElfW(Phdr)>;

// A fingerprint of each file that has been announced. One that is pushed out is announced again.
std::array<atomic<std::size_t>, 512> announced;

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

atomic<std::size_t>& place_of(std::size_t fingerprint) noexcept {
    return announced[fingerprint % announced.size()];
}

void announce(const char* name, std::uint64_t bias, segments parts) noexcept {
    const std::size_t fingerprint = std::hash<std::string_view>{}(name) + bias / 4096;
    // Acquire: pairs with the release below, so the caller's event comes after the module's.
    if (place_of(fingerprint).load(acquire) == fingerprint)
        return;
    module_event file{.header{.type = event_type::module}, .start = UINT64_MAX, .bias = bias};
    for (const ElfW(Phdr) & part : parts) {
        if (part.p_type == PT_NOTE)
            find_build_id(file, part);
        if (part.p_type == PT_LOAD) {
            file.start = std::min(file.start, bias + part.p_vaddr);
            file.end = std::max(file.end, bias + part.p_vaddr + part.p_memsz);
        }
    }
    find_path(file, name);
    if (auto whole = std::bit_cast<event>(file); send(whole))
        place_of(fingerprint).store(fingerprint, release);
}

}  // namespace

void announce_all_modules() noexcept {
    dl_iterate_phdr(
        [](dl_phdr_info* loaded, std::size_t, void*) {
            announce(loaded->dlpi_name, loaded->dlpi_addr, {loaded->dlpi_phdr, loaded->dlpi_phnum});
            return 0;
        },
        nullptr);
}

#ifdef DLFO_EH_SEGMENT_TYPE
void announce_modules_at(std::span<const std::uint64_t> addresses) noexcept {
    const link_map* last = nullptr;
    for (const std::uint64_t address : addresses) {
        dl_find_object found;
        if (address == 0 || _dl_find_object(reinterpret_cast<void*>(address), &found) != 0 ||
            std::exchange(last, found.dlfo_link_map) == found.dlfo_link_map)
            continue;
        // The program's segments may have gaps between them, and each is then found alone.
        const auto* start = static_cast<const char*>(found.dlfo_map_start);
        if (*last->l_name == '\0') {
            announce(
                "", last->l_addr,
                {reinterpret_cast<const ElfW(Phdr)*>(getauxval(AT_PHDR)), getauxval(AT_PHNUM)});
        } else if (std::memcmp(start, ELFMAG, SELFMAG) == 0) {
            const auto* header = static_cast<const ElfW(Ehdr)*>(found.dlfo_map_start);
            announce(
                last->l_name, last->l_addr,
                {reinterpret_cast<const ElfW(Phdr)*>(start + header->e_phoff), header->e_phnum});
        }
    }
}
#else
// Before glibc 2.35 the unwinder takes the loader's lock anyway.
void announce_modules_at(std::span<const std::uint64_t> /*addresses*/) noexcept {
    announce_all_modules();
}
#endif

void forget_modules() noexcept {
    for (atomic<std::size_t>& each : announced)
        each.store(0, relaxed);
}

}  // namespace baton::detail::trace
