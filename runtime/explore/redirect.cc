#include "explore/redirect.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <string_view>

// A wholly static program has nothing to look up.
#pragma weak dlsym

namespace baton::detail::explore {
namespace {

class loaded_file {
public:
    explicit loaded_file(const dl_phdr_info& info) noexcept
        : bias_(info.dlpi_addr), parts_(info.dlpi_phdr, info.dlpi_phnum) {}

    void redirect(std::span<const redirection> wanted) const noexcept {
        const auto* symbols = address_of<ElfW(Sym)>(DT_SYMTAB);
        const auto* names = address_of<char>(DT_STRTAB);
        for (const auto& [table, size] :
             {std::pair(DT_JMPREL, DT_PLTRELSZ), {DT_RELA, DT_RELASZ}}) {
            for (const ElfW(Rela) & entry :
                 std::span(address_of<ElfW(Rela)>(table), value_of(size) / sizeof(ElfW(Rela)))) {
                const ElfW(Sym)& symbol = symbols[ELF64_R_SYM(entry.r_info)];
                if (ELF64_ST_TYPE(symbol.st_info) != STT_FUNC || entry.r_addend != 0)
                    continue;
                const char* name = names + symbol.st_name;
                for (const redirection& each : wanted) {
                    // Most names are told apart by their start, and there are thousands.
                    if (*each.original && name[0] == each.symbol[0] && name[1] == each.symbol[1] &&
                        std::strcmp(name, each.symbol) == 0)
                        overwrite(entry.r_offset, each.stand_in);
                }
            }
        }
    }

private:
    const ElfW(Phdr) * part_at(ElfW(Word) type, ElfW(Addr) offset) const noexcept {
        for (const ElfW(Phdr) & part : parts_) {
            if (part.p_type == type && (type == PT_DYNAMIC || offset - part.p_vaddr < part.p_memsz))
                return &part;
        }
        return nullptr;
    }

    ElfW(Addr) value_of(ElfW(Sxword) tag) const noexcept {
        const ElfW(Phdr)* dynamic = part_at(PT_DYNAMIC, 0);
        for (const auto* entry =
                 dynamic ? reinterpret_cast<const ElfW(Dyn)*>(bias_ + dynamic->p_vaddr) : nullptr;
             entry && entry->d_tag != DT_NULL; ++entry) {
            if (entry->d_tag == tag)
                return entry->d_un.d_ptr;
        }
        return 0;
    }

    // The loader has added the bias, unless the table is read-only on this architecture.
    template <class T>
    const T* address_of(ElfW(Sxword) tag) const noexcept {
        const ElfW(Addr) value = value_of(tag);
        return reinterpret_cast<const T*>(value < bias_ ? bias_ + value : value);
    }

    // The loader protects only the whole pages of PT_GNU_RELRO.
    void overwrite(ElfW(Addr) offset, void* with) const noexcept {
        const ElfW(Phdr)* loaded = part_at(PT_LOAD, offset);
        if (!loaded || (loaded->p_flags & PF_W) == 0)
            return;
        const auto page_size = static_cast<ElfW(Addr)>(getpagesize());
        const ElfW(Addr) page = (bias_ + offset) / page_size * page_size;
        const ElfW(Phdr)* sealed = part_at(PT_GNU_RELRO, offset);
        const bool is_sealed =
            sealed && page + page_size <= bias_ + sealed->p_vaddr + sealed->p_memsz;
        if (is_sealed &&
            mprotect(reinterpret_cast<void*>(page), page_size, PROT_READ | PROT_WRITE) != 0)
            return;
        std::memcpy(reinterpret_cast<void*>(bias_ + offset), &with, sizeof with);
        if (is_sealed)
            mprotect(reinterpret_cast<void*>(page), page_size, PROT_READ);
    }

    ElfW(Addr) bias_;
    std::span<const ElfW(Phdr)> parts_;
};

}  // namespace

void redirect_calls(std::span<const redirection> wanted) noexcept {
    if (!&dlsym || getauxval(AT_BASE) == 0)
        return;
    // The first definition may be the program's own stub, which would lead back to the stand-in.
    for (const redirection& each : wanted) {
        *each.original = dlsym(RTLD_NEXT, each.symbol);
        if (!*each.original)
            *each.original = dlsym(RTLD_DEFAULT, each.symbol);
    }
    dl_iterate_phdr(
        [](dl_phdr_info* info, std::size_t, void* all) {
            // The C library's calls to itself are made with its own locks held.
            const std::string_view name = info->dlpi_name;
            if (name.find("/libc.so") == name.npos && name.find("/ld-") == name.npos)
                loaded_file(*info).redirect(*static_cast<std::span<const redirection>*>(all));
            return 0;
        },
        &wanted);
}

}  // namespace baton::detail::explore
