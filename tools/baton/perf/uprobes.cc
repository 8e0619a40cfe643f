#include "perf/uprobes.h"

#include <fcntl.h>
#include <gelf.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <memory>
#include <set>
#include <sstream>

#include "trace/event.h"

namespace baton::tool {
namespace {

struct probe_place {
    std::uint64_t file_offset;
    // Which holds the event's address, as the kernel spells it.
    std::string register_name;
};

// From "8@%rdi 8@%rax", or "8@x0 8@x1". The kernel's names on x86 have no width.
std::string first_register(std::string_view arguments) {
    std::string_view name = arguments.substr(0, arguments.find(' '));
    name.remove_prefix(name.find('@') + 1);
    if (name.starts_with("%r") && name.size() > 2 &&
        std::isalpha(static_cast<unsigned char>(name[2])))
        name.remove_prefix(2);
    return (name.starts_with('%') ? "" : "%") + std::string(name);
}

std::optional<std::uint64_t> file_offset_of(Elf* file, std::uint64_t address) {
    GElf_Phdr part;
    for (int index = 0; gelf_getphdr(file, index, &part); ++index) {
        if (part.p_type == PT_LOAD && address - part.p_vaddr < part.p_filesz)
            return address - part.p_vaddr + part.p_offset;
    }
    return std::nullopt;
}

// A note holds three addresses, the probe's first, and then its provider, name and arguments.
std::optional<probe_place> place_in_note(Elf* file, std::string_view note) {
    using namespace std::string_view_literals;
    constexpr std::string_view wanted = "baton\0record\0"sv;
    std::uint64_t address = 0;
    if (note.size() < 3 * sizeof address || !note.substr(3 * sizeof address).starts_with(wanted))
        return std::nullopt;
    std::memcpy(&address, note.data(), sizeof address);
    const auto offset = file_offset_of(file, address);
    if (!offset)
        return std::nullopt;
    return {{*offset, first_register(note.substr(3 * sizeof address + wanted.size()))}};
}

std::vector<probe_place> find_record_probes(const descriptor& opened) {
    constexpr unsigned probe_note = 3;
    elf_version(EV_CURRENT);
    const std::unique_ptr<Elf, int (*)(Elf*)> file(elf_begin(opened.get(), ELF_C_READ, nullptr),
                                                   elf_end);
    std::vector<probe_place> found;
    for (Elf_Scn* section = nullptr; (section = elf_nextscn(file.get(), section));) {
        GElf_Shdr header;
        const bool has_notes = gelf_getshdr(section, &header) && header.sh_type == SHT_NOTE;
        Elf_Data* notes = has_notes ? elf_getdata(section, nullptr) : nullptr;
        GElf_Nhdr note;
        for (std::size_t next = 0, name = 0, body = 0;
             notes && (next = gelf_getnote(notes, next, &note, &name, &body)) != 0;) {
            const std::string_view text(static_cast<char*>(notes->d_buf) + body, note.n_descsz);
            if (const auto place =
                    note.n_type == probe_note ? place_in_note(file.get(), text) : std::nullopt)
                found.push_back(*place);
        }
    }
    return found;
}

// Any word may be the program, as after `taskset -c 0`.
std::set<std::filesystem::path> files_behind(const words& command) {
    std::set<std::filesystem::path> files;
    const auto add = [&](const std::string& path) {
        std::error_code ignored;
        return peek_at(path).starts_with(ELFMAG) &&
               files.insert(std::filesystem::canonical(path, ignored)).second;
    };
    const auto add_library = [&](std::string_view line) {
        const std::size_t arrow = line.find(" => ");
        if (arrow != line.npos)
            add(std::string(line.substr(arrow + 4, line.rfind(" (") - arrow - 4)));
    };
    for (const std::string& word : command) {
        std::string ignored;
        const std::string path = find_program(word);
        if (access(path.c_str(), X_OK) == 0 && add(path))
            read_output({"ldd", "--", path}, add_library, ignored);
    }
    return files;
}

std::string find_tracing_folder() {
    for (int attempt = 0; attempt < 2; ++attempt) {
        for (std::string folder : {"/sys/kernel/tracing", "/sys/kernel/debug/tracing"}) {
            if (access((folder + "/uprobe_events").c_str(), W_OK) == 0)
                return folder;
        }
        // perf mounts it, if it may.
        std::string ignored;
        read_output(
            {"perf", "probe", "--list"}, [](std::string_view) {}, ignored);
    }
    throw std::runtime_error(
        geteuid() == 0
            ? "there is no /sys/kernel/tracing/uprobe_events, which --perf needs\n"
              "  mount tracefs there, on a kernel with CONFIG_UPROBE_EVENTS, or leave out --perf"
            : "--perf is not permitted: it must add a probe to /sys/kernel/tracing/uprobe_events\n"
              "  run it with sudo, or leave out --perf. Root can also give a group that folder\n"
              "  (mount -o remount,gid=GROUP,mode=750) and set kernel.perf_event_paranoid to -1");
}

std::string definition(const std::string& event, const descriptor& file, const probe_place& place) {
    std::ostringstream line;
    // The kernel would split the file's own path at a space.
    line << "p:" << event << ' ' << path_of(file) << ":0x" << std::hex << place.file_offset
         << std::dec;
    for (std::size_t word = 0; word < sizeof(detail::trace::event) / 8; ++word)
        line << " w" << word << "=+" << 8 * word << '(' << place.register_name << "):x64";
    return line.str();
}

}  // namespace

added_probes::added_probes(const words& command) : tracing_folder_(find_tracing_folder()) {
    remove_abandoned();
    const std::string group = probe_group_prefix + std::to_string(getpid());
    for (const std::filesystem::path& path : files_behind(command)) {
        const descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
        for (const probe_place& place : find_record_probes(file)) {
            const std::string name = "record" + std::to_string(events_.size());
            if (!tell_kernel(
                    definition(std::string(group).append("/").append(name), file, place))) {
                const int error = errno;
                remove_own();
                errno = error;
                fail_because("the kernel refused a probe in " + path.string());
            }
            events_.push_back(std::string(group).append(":").append(name));
        }
    }
    if (events_.empty()) {
        throw std::runtime_error(
            "no program in that command has Baton's probes\n"
            "  name the program itself and not a script, and build Baton with sys/sdt.h\n"
            "  installed (Debian's systemtap-sdt-dev); or leave out --perf");
    }
}

added_probes::~added_probes() {
    remove_own();
}

bool added_probes::kernel_has(const std::string& group, const std::string& event) const {
    return access((tracing_folder_ + "/events/" + group + '/' + event).c_str(), F_OK) == 0;
}

// Without O_APPEND, or with O_TRUNC, opening it could remove everybody's probes.
bool added_probes::tell_kernel(const std::string& line) const {
    const descriptor list(
        open((tracing_folder_ + "/uprobe_events").c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    return list && write(list.get(), (line + '\n').c_str(), line.size() + 1) > 0;
}

void added_probes::remove_own() const {
    for (std::string event : events_)
        tell_kernel("-:" + event.replace(event.find(':'), 1, "/"));
}

// Those of a `baton prof` that was killed outright. The kernel keeps any that is in use.
void added_probes::remove_abandoned() const {
    const std::string start = std::string("p:") + probe_group_prefix;
    std::istringstream lines(read_file(tracing_folder_ + "/uprobe_events"));
    for (std::string line; std::getline(lines, line);) {
        const pid_t owner = line.starts_with(start) ? std::atoi(&line[start.size()]) : 0;
        if (owner == getpid() || (owner > 0 && kill(owner, 0) != 0 && errno == ESRCH))
            tell_kernel('-' + line.substr(1, line.find(' ') - 1));
    }
}

}  // namespace baton::tool
