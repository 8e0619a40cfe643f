#include "files.h"

#include <fcntl.h>
#include <ftw.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "process.h"

namespace baton::compiler::driver {
namespace {

[[noreturn]] void fail(const char* action, const std::string& name) {
    const int error = errno;
    throw_if_interrupted();
    throw std::system_error(error, std::generic_category(), action + (' ' + name));
}

class open_file {
public:
    open_file(const std::string& path, int flags)
        : descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
        if (descriptor_ < 0)
            fail("cannot open", path);
    }
    open_file(const open_file&) = delete;
    open_file& operator=(const open_file&) = delete;
    ~open_file() { close(descriptor_); }

    int descriptor() const { return descriptor_; }

private:
    int descriptor_;
};

mode_t file_type(const std::string& path) {
    struct stat status {};
    return stat(path.c_str(), &status) == 0 ? status.st_mode & S_IFMT : 0;
}

// Like the compilers, this passes over a TMPDIR that cannot be used.
std::string make_private_folder() {
    const char* const places[] = {std::getenv("TMPDIR"), "/tmp", "/var/tmp"};
    for (const char* place : places) {
        if (place == nullptr || *place == '\0')
            continue;
        // A relative name must not look like an option.
        std::string path = std::string(*place == '/' ? "" : "./") + place + "/baton-XXXXXX";
        if (mkdtemp(path.data()) != nullptr)
            return path;
    }
    fail("cannot make a temporary folder in", "TMPDIR, /tmp or /var/tmp");
}

}  // namespace

bool is_regular_file(const std::string& path) {
    return file_type(path) == S_IFREG;
}

bool is_pipe(const std::string& path) {
    return file_type(path) == S_IFIFO;
}

bool is_same_file(const std::string& one, const std::string& other) {
    struct stat first {};
    struct stat second {};
    return stat(one.c_str(), &first) == 0 && stat(other.c_str(), &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

std::string_view file_name(std::string_view path) {
    return path.substr(path.rfind('/') + 1);
}

std::string_view suffix(std::string_view path) {
    const std::string_view name = file_name(path);
    return name.substr(std::min(name.rfind('.'), name.size()));
}

std::string without_suffix(std::string_view path) {
    return std::string(path.substr(0, path.size() - suffix(path).size()));
}

std::string read_all(int descriptor, const std::string& name) {
    std::string text;
    struct stat status {};
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode))
        text.reserve(status.st_size);
    for (char block[64 * 1024];;) {
        throw_if_interrupted();
        const ssize_t size = read(descriptor, block, sizeof block);
        if (size < 0)
            fail("cannot read", name);
        if (size == 0)
            return text;
        text.append(block, size);
    }
}

std::string read_file(const std::string& path) {
    return read_all(open_file(path, O_RDONLY).descriptor(), path);
}

std::string peek_file(const std::string& path) {
    return is_regular_file(path) && access(path.c_str(), R_OK) == 0 ? read_file(path) : "";
}

void write_all(int descriptor, std::string_view text, const std::string& name) {
    while (!text.empty()) {
        throw_if_interrupted();
        const ssize_t size = write(descriptor, text.data(), text.size());
        if (size < 0)
            fail("cannot write", name);
        text.remove_prefix(size);
    }
}

void write_file(const std::string& path, std::string_view text) {
    write_all(open_file(path, O_WRONLY | O_CREAT | O_TRUNC).descriptor(), text, path);
}

void print_error(std::string_view text) {
    std::fwrite(text.data(), 1, text.size(), stderr);
}

temporary_folder::~temporary_folder() {
    const auto remove_entry = [](const char* path, const struct stat*, int, FTW*) {
        std::remove(path);
        return 0;
    };
    if (!path_.empty())
        nftw(path_.c_str(), remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

std::string temporary_folder::new_subfolder() {
    if (path_.empty())
        path_ = make_private_folder();
    std::string path = path_ + '/' + std::to_string(subfolders_++);
    if (mkdir(path.c_str(), 0700) != 0)
        fail("cannot make", path);
    return path;
}

}  // namespace baton::compiler::driver
