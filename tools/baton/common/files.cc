#include "common/files.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <sstream>
#include <stdexcept>

namespace baton::tool {
namespace {

bool is_regular(const std::string& path) {
    struct stat facts {};
    return stat(path.c_str(), &facts) == 0 && S_ISREG(facts.st_mode);
}

// Standard output or error, if the path leads to the same file. Else negative.
int stream_behind(const std::string& path) {
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
        struct stat named {};
        struct stat open {};
        if (stat(path.c_str(), &named) == 0 && fstat(stream, &open) == 0 &&
            named.st_dev == open.st_dev && named.st_ino == open.st_ino)
            return stream;
    }
    return -1;
}

std::string behind_links(const std::string& path) {
    std::error_code problem;
    const std::string target = std::filesystem::canonical(path, problem);
    return problem ? path : target;
}

void write_in_place(const std::string& path, std::string_view text, int flags,
                    const std::string& name) {
    const descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0666));
    if (!file)
        fail_because("cannot write " + name);
    write_all(file.get(), text, name);
}

}  // namespace

descriptor::~descriptor() {
    if (number_ >= 0)
        close(number_);
}

pipe_ends::pipe_ends() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
        fail_because("cannot make a pipe");
    reading = descriptor(ends[0]);
    writing = descriptor(ends[1]);
}

descriptor memory_file(const char* purpose) {
    descriptor made(memfd_create(purpose, MFD_CLOEXEC));
    if (!made)
        fail_because(std::string("cannot make room for ") + purpose);
    return made;
}

std::string path_of(const descriptor& open) {
    return "/proc/" + std::to_string(getpid()) + "/fd/" + std::to_string(open.get());
}

void fail_because(const std::string& what) {
    throw std::runtime_error(what + ": " + std::strerror(errno));
}

std::string read_file(const std::string& path, std::size_t most) {
    const descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    std::string text;
    std::array<char, 65536> block;
    for (ssize_t size = 1; size != 0 && text.size() < most;) {
        size =
            file ? read(file.get(), block.data(), std::min(block.size(), most - text.size())) : -1;
        if (size < 0)
            fail_because("cannot read " + path);
        text.append(block.data(), static_cast<std::size_t>(size));
    }
    return text;
}

std::string peek_at(const std::string& path) {
    return is_regular(path) && access(path.c_str(), R_OK) == 0 ? read_file(path, 64) : "";
}

void write_all(int file, std::string_view text, const std::string& name) {
    while (!text.empty()) {
        const ssize_t size = write(file, text.data(), text.size());
        if (size < 0 && errno != EINTR)
            fail_because("cannot write " + name);
        text.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
    }
}

void replace_file(const std::string& path, std::string_view text) {
    struct stat facts {};
    if (const int stream = stream_behind(path); stream >= 0)
        return write_all(stream, text, path);
    if (stat(path.c_str(), &facts) == 0 && !S_ISREG(facts.st_mode))
        return write_in_place(path, text, 0, path);
    const std::string target = behind_links(path);
    const std::string draft = target + ".part" + std::to_string(getpid());
    try {
        write_in_place(draft, text, O_TRUNC | O_NOFOLLOW, path);
        if (rename(draft.c_str(), target.c_str()) != 0)
            fail_because("cannot write " + path);
    } catch (...) {
        unlink(draft.c_str());
        throw;
    }
}

void keep_as_old(const std::string& path) {
    const std::string target = behind_links(path);
    if (is_regular(path) && stream_behind(path) < 0 &&
        rename(target.c_str(), (target + ".old").c_str()) != 0)
        fail_because("cannot rename " + path + " to " + path + ".old");
}

std::string find_program(const std::string& name) {
    if (name.find('/') != name.npos)
        return is_regular(name) ? name : "";
    const char* variable = std::getenv("PATH");
    std::istringstream folders(variable ? variable : "/bin:/usr/bin");
    for (std::string folder; std::getline(folders, folder, ':');) {
        std::string path = (folder.empty() ? "." : folder).append("/").append(name);
        if (is_regular(path) && access(path.c_str(), X_OK) == 0)
            return path;
    }
    return "";
}

}  // namespace baton::tool
