#include "installation.h"

#include <filesystem>
#include <stdexcept>

#include "driver_config.h"
#include "files.h"
#include "words.h"

namespace baton::compiler::driver {

installation find_installation() {
    using std::filesystem::path;
    // The kernel has already followed any links, such as u++.
    const path here = std::filesystem::read_symlink("/proc/self/exe").parent_path();

    // Only a build folder has this file, so the executable itself holds no path into the source.
    if (const words paths = split(peek_file(here / "baton++-uninstalled"), '\n'); paths.size() == 3)
        return {paths[0], paths[1], paths[2]};

    const auto moved = [&](const path& configured) {
        return (here / configured.lexically_relative(config::bindir)).lexically_normal();
    };
    const path include = moved(config::includedir);
    const path lib = moved(config::libdir);
    if (!std::filesystem::is_directory(include / "baton/ucpp"))
        throw std::runtime_error(
            "Baton's headers are not in " + include.string() +
            ": link to baton++ instead of copying it, or move its whole prefix");
    return {include, lib / "libbaton-ucpp.a", lib / "libbaton.a"};
}

}  // namespace baton::compiler::driver
