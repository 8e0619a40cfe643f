#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "debug/debug_info.h"

// A wholly static program cannot load a library, and the linker would warn of the attempt.
#pragma weak dlopen
#pragma weak dlsym

namespace baton::detail {
namespace {

class libdw_calls {
public:
    // Null if it cannot be loaded.
    static const libdw_calls* get() {
        static const libdw_calls loaded;
        return loaded.is_whole_ ? &loaded : nullptr;
    }

private:
    template <class Function>
    Function find(const char* name) {
        void* found = library_ ? dlsym(library_, name) : nullptr;
        is_whole_ = is_whole_ && found;
        return reinterpret_cast<Function>(found);
    }

    // A static program may have dlopen, but what that loads gets a second C library, and crashes.
    static bool can_load() noexcept { return &dlopen && &dlsym && getauxval(AT_BASE) != 0; }

    void* library_ = can_load() ? dlopen("libdw.so.1", RTLD_NOW | RTLD_LOCAL) : nullptr;
    bool is_whole_ = true;

public:
#define BATON_LOAD(name) decltype(&::name) name = find<decltype(&::name)>(#name)
    BATON_LOAD(dwarf_attr_integrate);
    BATON_LOAD(dwarf_child);
    BATON_LOAD(dwarf_diename);
    BATON_LOAD(dwarf_filesrc);
    BATON_LOAD(dwarf_formudata);
    BATON_LOAD(dwarf_getsrc_die);
    BATON_LOAD(dwarf_getsrcfiles);
    BATON_LOAD(dwarf_haspc);
    BATON_LOAD(dwarf_lineno);
    BATON_LOAD(dwarf_linesrc);
    BATON_LOAD(dwarf_siblingof);
    BATON_LOAD(dwarf_tag);
    BATON_LOAD(dwfl_addrmodule);
    BATON_LOAD(dwfl_begin);
    BATON_LOAD(dwfl_end);
    BATON_LOAD(dwfl_linux_proc_find_elf);
    BATON_LOAD(dwfl_linux_proc_report);
    BATON_LOAD(dwfl_module_addrinfo);
    BATON_LOAD(dwfl_module_nextcu);
    BATON_LOAD(dwfl_report_end);
#undef BATON_LOAD
};

// The standard search for separate files may ask a server on the network.
int find_no_separate_file(Dwfl_Module*, void**, const char*, Dwarf_Addr, const char*, const char*,
                          GElf_Word, char**) {
    return -1;
}

class libdw_info final : public debug_info {
public:
    explicit libdw_info(const libdw_calls& calls)
        : dw_(calls),
          callbacks_{dw_.dwfl_linux_proc_find_elf, find_no_separate_file, nullptr, nullptr},
          session_(dw_.dwfl_begin(&callbacks_)) {
        if (!session_)
            return;
        dw_.dwfl_linux_proc_report(session_, getpid());
        dw_.dwfl_report_end(session_, nullptr, nullptr);
    }

    libdw_info(const libdw_info&) = delete;
    libdw_info& operator=(const libdw_info&) = delete;
    ~libdw_info() override { dw_.dwfl_end(session_); }

    symbol symbol_at(std::uintptr_t address) override {
        // The pages of zeroed globals are not part of the file's mappings.
        Dwfl_Module* module = module_at(address);
        Dl_info loaded{};
        if (!module && dladdr(reinterpret_cast<void*>(address), &loaded) != 0)
            module = module_at(reinterpret_cast<std::uintptr_t>(loaded.dli_fbase));
        GElf_Off offset = 0;
        GElf_Sym entry{};
        const char* name = module ? dw_.dwfl_module_addrinfo(module, address, &offset, &entry,
                                                             nullptr, nullptr, nullptr)
                                  : nullptr;
        return name && offset < entry.st_size ? symbol{name, offset} : symbol{};
    }

    std::vector<source_frame> frames_at(std::uintptr_t address) override {
        Dwfl_Module* module = module_at(address);
        Dwarf_Addr bias = 0;
        // Clang writes no index of addresses, so each unit is asked.
        for (Dwarf_Die* unit = nullptr;
             module && (unit = dw_.dwfl_module_nextcu(module, unit, &bias));) {
            if (dw_.dwarf_haspc(unit, address - bias) > 0)
                return frames_in(*unit, address - bias);
        }
        return {};
    }

private:
    Dwfl_Module* module_at(std::uintptr_t address) const {
        return session_ ? dw_.dwfl_addrmodule(session_, address) : nullptr;
    }

    // A lambda's code is described inside a function that does not hold its address, so the search
    // cannot skip those. Adds the inlined calls, innermost first.
    bool find_inlined(Dwarf_Die& parent, Dwarf_Addr address, std::vector<Dwarf_Die>& calls) const {
        Dwarf_Die each;
        for (int end = dw_.dwarf_child(&parent, &each); end == 0;
             end = dw_.dwarf_siblingof(&each, &each)) {
            const bool holds = dw_.dwarf_haspc(&each, address) > 0;
            const bool is_call = dw_.dwarf_tag(&each) == DW_TAG_inlined_subroutine;
            if ((is_call && !holds) || (!find_inlined(each, address, calls) && !holds))
                continue;
            if (is_call)
                calls.push_back(each);
            return true;
        }
        return false;
    }

    Dwarf_Word number_of(Dwarf_Die& entry, unsigned attribute) const {
        Dwarf_Attribute found;
        Dwarf_Word value = 0;
        dw_.dwarf_formudata(dw_.dwarf_attr_integrate(&entry, attribute, &found), &value);
        return value;
    }

    std::vector<source_frame> frames_in(Dwarf_Die& unit, Dwarf_Addr address) const {
        const auto or_empty = [](const char* text) { return text ? text : ""; };
        Dwarf_Line* line = dw_.dwarf_getsrc_die(&unit, address);
        Dwarf_Files* files = nullptr;
        if (!line || dw_.dwarf_getsrcfiles(&unit, &files, nullptr) != 0)
            return {};
        std::vector<source_frame> frames{{"", or_empty(dw_.dwarf_linesrc(line, nullptr, nullptr))}};
        dw_.dwarf_lineno(line, &frames.back().line);
        std::vector<Dwarf_Die> calls;
        find_inlined(unit, address, calls);
        for (Dwarf_Die& call : calls) {
            frames.back().function = or_empty(dw_.dwarf_diename(&call));
            const char* file =
                dw_.dwarf_filesrc(files, number_of(call, DW_AT_call_file), nullptr, nullptr);
            frames.push_back(
                {"", or_empty(file), static_cast<int>(number_of(call, DW_AT_call_line))});
        }
        return frames;
    }

    const libdw_calls& dw_;
    const Dwfl_Callbacks callbacks_;
    Dwfl* session_;
};

}  // namespace

std::unique_ptr<debug_info> debug_info::open() {
    const libdw_calls* calls = libdw_calls::get();
    return calls ? std::make_unique<libdw_info>(*calls) : nullptr;
}

}  // namespace baton::detail
