#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <map>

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
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a declarator.
#define BATON_LOAD(name) decltype(&::name) name = find<decltype(&::name)>(#name)
    BATON_LOAD(dwarf_attr_integrate);
    BATON_LOAD(dwarf_child);
    BATON_LOAD(dwarf_diename);
    BATON_LOAD(dwarf_filesrc);
    BATON_LOAD(dwarf_formstring);
    BATON_LOAD(dwarf_formudata);
    BATON_LOAD(dwarf_getsrc_die);
    BATON_LOAD(dwarf_getsrcfiles);
    BATON_LOAD(dwarf_haspc);
    BATON_LOAD(dwarf_lineno);
    BATON_LOAD(dwarf_linesrc);
    BATON_LOAD(dwarf_ranges);
    BATON_LOAD(dwarf_siblingof);
    BATON_LOAD(dwarf_tag);
    BATON_LOAD(dwfl_addrmodule);
    BATON_LOAD(dwfl_begin);
    BATON_LOAD(dwfl_end);
    BATON_LOAD(dwfl_linux_proc_find_elf);
    BATON_LOAD(dwfl_linux_proc_report);
    BATON_LOAD(dwfl_module_addrinfo);
    BATON_LOAD(dwfl_module_build_id);
    BATON_LOAD(dwfl_module_getelf);
    BATON_LOAD(dwfl_module_nextcu);
    BATON_LOAD(dwfl_report_elf);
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
    // With no path it describes this process.
    libdw_info(const libdw_calls& calls, const char* path)
        : dw_(calls),
          callbacks_{dw_.dwfl_linux_proc_find_elf, find_no_separate_file, nullptr, nullptr},
          session_(dw_.dwfl_begin(&callbacks_)) {
        if (!session_)
            return;
        if (path)
            only_file_ = dw_.dwfl_report_elf(session_, path, path, -1, 0, true);
        else
            dw_.dwfl_linux_proc_report(session_, static_cast<pid_t>(syscall(SYS_getpid)));
        dw_.dwfl_report_end(session_, nullptr, nullptr);
    }

    libdw_info(const libdw_info&) = delete;
    libdw_info& operator=(const libdw_info&) = delete;
    ~libdw_info() override { dw_.dwfl_end(session_); }

    bool has_file() const { return only_file_ != nullptr; }

    std::string build_id() override {
        const unsigned char* bytes = nullptr;
        GElf_Addr unused = 0;
        dw_.dwfl_module_getelf(only_file_, &unused);
        const int size = dw_.dwfl_module_build_id(only_file_, &bytes, &unused);
        return size > 0 ? std::string(bytes, bytes + std::min(size, 32)) : "";
    }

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
    // By the start of each piece of their code.
    using function_index = std::map<Dwarf_Addr, Dwarf_Die>;

    Dwfl_Module* module_at(std::uintptr_t address) const {
        if (only_file_)
            return only_file_;
        return session_ ? dw_.dwfl_addrmodule(session_, address) : nullptr;
    }

    // A lambda's code is described inside a function that does not hold its address, so the search
    // cannot skip anything. That is why it is done once for each unit.
    void list_functions(Dwarf_Die& parent, function_index& all) const {
        Dwarf_Die each;
        for (int end = dw_.dwarf_child(&parent, &each); end == 0;
             end = dw_.dwarf_siblingof(&each, &each)) {
            const int tag = dw_.dwarf_tag(&each);
            Dwarf_Addr base = 0;
            Dwarf_Addr start = 0;
            Dwarf_Addr stop = 0;
            for (std::ptrdiff_t next = 0;
                 tag == DW_TAG_subprogram &&
                 (next = dw_.dwarf_ranges(&each, next, &base, &start, &stop)) > 0;)
                all.emplace(start, each);
            if (tag != DW_TAG_inlined_subroutine)
                list_functions(each, all);
        }
    }

    // Adds the inlined calls, innermost first.
    void find_inlined(Dwarf_Die& parent, Dwarf_Addr address, std::vector<Dwarf_Die>& calls) const {
        Dwarf_Die each;
        for (int end = dw_.dwarf_child(&parent, &each); end == 0 && calls.empty();
             end = dw_.dwarf_siblingof(&each, &each)) {
            const int tag = dw_.dwarf_tag(&each);
            const bool is_call =
                tag == DW_TAG_inlined_subroutine && dw_.dwarf_haspc(&each, address) > 0;
            if (is_call || tag == DW_TAG_lexical_block)
                find_inlined(each, address, calls);
            if (is_call)
                calls.push_back(each);
        }
    }

    std::vector<Dwarf_Die> calls_at(Dwarf_Die& unit, Dwarf_Addr address) {
        const auto [known, is_new] = functions_.try_emplace(unit.addr);
        if (is_new)
            list_functions(unit, known->second);
        std::vector<Dwarf_Die> calls;
        if (auto after = known->second.upper_bound(address); after != known->second.begin())
            find_inlined((--after)->second, address, calls);
        return calls;
    }

    Dwarf_Word number_of(Dwarf_Die& entry, unsigned attribute) const {
        Dwarf_Attribute found;
        Dwarf_Word value = 0;
        dw_.dwarf_formudata(dw_.dwarf_attr_integrate(&entry, attribute, &found), &value);
        return value;
    }

    std::vector<source_frame> frames_in(Dwarf_Die& unit, Dwarf_Addr address) {
        const auto or_empty = [](const char* text) { return text ? text : ""; };
        Dwarf_Line* line = dw_.dwarf_getsrc_die(&unit, address);
        Dwarf_Files* files = nullptr;
        if (!line || dw_.dwarf_getsrcfiles(&unit, &files, nullptr) != 0)
            return {};
        std::vector<source_frame> frames{{"", or_empty(dw_.dwarf_linesrc(line, nullptr, nullptr))}};
        dw_.dwarf_lineno(line, &frames.back().line);
        for (Dwarf_Die& call : calls_at(unit, address)) {
            Dwarf_Attribute found;
            frames.back().linker_name = or_empty(
                dw_.dwarf_formstring(dw_.dwarf_attr_integrate(&call, DW_AT_linkage_name, &found)));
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
    Dwfl_Module* only_file_ = nullptr;
    // By unit.
    std::map<const void*, function_index> functions_;
};

}  // namespace

std::unique_ptr<debug_info> debug_info::open() {
    const libdw_calls* calls = libdw_calls::get();
    return calls ? std::make_unique<libdw_info>(*calls, nullptr) : nullptr;
}

std::unique_ptr<debug_info> debug_info::open_file(const std::string& path) {
    const libdw_calls* calls = libdw_calls::get();
    auto opened = calls ? std::make_unique<libdw_info>(*calls, path.c_str()) : nullptr;
    return opened && opened->has_file() ? std::move(opened) : nullptr;
}

}  // namespace baton::detail
