#include "toolchain.h"

#include <utility>

#include "driver_config.h"
#include "response_file.h"

namespace baton::compiler::driver {
namespace {

constexpr char ucpp_standard[] = "-std=c++17";
constexpr char native_standard[] = "-std=c++20";

// Linux promises 128 KiB for the arguments and the environment together.
constexpr std::size_t longest_command = 64 * 1024;

words configured(std::string_view list) {
    return split(list, '\n');
}

}  // namespace

toolchain::toolchain(const command_line& line, temporary_folder& scratch)
    : line_(line),
      scratch_(scratch),
      installation_(find_installation()),
      command_(line.compiler.empty() ? configured(config::compiler) : words{line.compiler}),
      is_clang_(line.compiler.empty() ? config::compiler_is_clang : reports_being_clang()),
      standard_(line.standard.empty() ? ucpp_standard : line.standard) {}

bool toolchain::reports_being_clang() const {
    // The usual names save a run of the compiler.
    const std::string_view name = file_name(line_.compiler);
    if (name.find("clang") != std::string_view::npos)
        return true;
    if (name.find("g++") != std::string_view::npos)
        return false;
    const std::string answer = scratch_.new_subfolder() + "/version";
    run({"--version"}, {.input = "/dev/null", .output = answer, .errors = "/dev/null"});
    return read_file(answer).find("clang") != std::string::npos;
}

bool toolchain::default_to_native_standard() {
    return line_.standard.empty() && std::exchange(standard_, native_standard) != native_standard;
}

words toolchain::compile_flags(dialect kind) const {
    words flags = configured(config::compile_args);
    // Each run gets flags that are meant for another. This also covers the stack probes, which
    // Clang accepts and ignores on some architectures.
    if (is_clang_)
        flags.emplace_back("-Qunused-arguments");
    if (kind != dialect::other)
        flags.push_back(standard_);
    if (line_.errors_are_coloured)
        flags.emplace_back("-fdiagnostics-color=always");
    // C++98 let braces narrow a value.
    if (line_.is_older_cpp)
        flags.emplace_back(is_clang_ ? "-Wno-error=c++11-narrowing" : "-Wno-error=narrowing");
    return flags;
}

words toolchain::macro_flags(dialect kind) const {
    if (kind == dialect::native)
        return {"-DBATON_NATIVE_UNIT"};
    if (kind == dialect::other)
        return {};
    words flags{"-D__U_CPLUSPLUS__=7", "-D__U_CPLUSPLUS_MINOR__=0", "-D__U_CPLUSPLUS_PATCH__=0"};
    if (line_.multi)
        flags.emplace_back("-D__U_MULTI__");
    if (line_.debug)
        flags.emplace_back("-D__U_DEBUG__");
    // Found by a search, it is a system header. Named by its path, it would be the user's.
    if (line_.include_ucpp_header)
        append(flags, {"-include", "uC++.h"});
    return flags;
}

words toolchain::search_flags(dialect kind) const {
    if (kind == dialect::other)
        return {};
    const std::string& include = installation_.include_folder;
    words flags{"-isystem", include + (kind == dialect::ucpp ? "/baton/ucpp" : "/baton/libc")};
    // Moving this folder forward would break the #include_next in the C++ library's <cstdlib>.
    if (!is_same_file(include, "/usr/include"))
        append(flags, {"-isystem", include});
    return flags;
}

words toolchain::link_flags() const {
    // A sanitizer brings its own allocator, which the debug runtime must then leave alone.
    const bool sanitizes = line_.sanitizes || config::library_is_sanitized;
    words flags{"-Wl,--start-group", installation_.ucpp_library, installation_.native_library};
    if (line_.debug && !sanitizes)
        flags.push_back(installation_.beside_ucpp_library("libbaton-ucpp-heap.a"));
    if (line_.explores)
        flags.push_back(installation_.beside_ucpp_library("libbaton-accesses.a"));
    flags.emplace_back("-Wl,--end-group");
    append(flags, configured(config::link_args));
    if (line_.multi)
        append(flags, configured(config::multi_link_args));
    if (line_.debug)
        append(flags, configured(sanitizes ? config::checked_link_args : config::debug_link_args));
    return flags;
}

int toolchain::run(const words& arguments, const redirection& streams) const {
    std::size_t size = 0;
    for (const std::string& argument : arguments)
        size += argument.size() + 1 + sizeof(char*);

    words command = command_;
    if (size <= longest_command) {
        append(command, arguments);
    } else {
        const std::string path = scratch_.new_subfolder() + "/arguments";
        write_file(path, to_response_file(arguments));
        command.push_back('@' + path);
    }
    return run_process(std::move(command), streams);
}

}  // namespace baton::compiler::driver
