// Each function throws std::runtime_error, whose text names the file and the cause.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace baton::tool {

class descriptor {
public:
    explicit descriptor(int number = -1) noexcept : number_(number) {}
    descriptor(descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    descriptor& operator=(descriptor other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~descriptor();

    int get() const noexcept { return number_; }
    explicit operator bool() const noexcept { return number_ >= 0; }

private:
    int number_;
};

// Neither end passes through an exec.
struct pipe_ends {
    pipe_ends();

    descriptor reading;
    descriptor writing;
};

// A file with no name, which ends with its last descriptor.
descriptor memory_file(const char* purpose);
// By which this user's other processes can open it, while this one lives.
std::string path_of(const descriptor& open);

// Adds errno's text.
[[noreturn]] void fail_because(const std::string& what);

std::string read_file(const std::string& path, std::size_t most = SIZE_MAX);
// Its first bytes. Empty unless it is a regular file that can be read.
std::string peek_at(const std::string& path);

void write_all(int file, std::string_view text, const std::string& name);

// A reader finds the old text or the new, even if this process is killed meanwhile. Standard
// output, standard error and devices are simply written to.
void replace_file(const std::string& path, std::string_view text);

// Renames a regular file to PATH.old, if there is one.
void keep_as_old(const std::string& path);

// Empty if there is no such program.
std::string find_program(const std::string& name);

}  // namespace baton::tool
