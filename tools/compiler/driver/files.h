// Whole-file input and output. Failures throw std::system_error.
#pragma once

#include <string>
#include <string_view>

namespace baton::compiler::driver {

bool is_regular_file(const std::string& path);
bool is_pipe(const std::string& path);
bool is_same_file(const std::string& one, const std::string& other);

std::string_view file_name(std::string_view path);
// With its dot, or empty.
std::string_view suffix(std::string_view path);
std::string without_suffix(std::string_view path);

std::string read_all(int descriptor, const std::string& name);
std::string read_file(const std::string& path);
// Empty for whatever is not a readable regular file, since a device or a pipe could block.
std::string peek_file(const std::string& path);

void write_all(int descriptor, std::string_view text, const std::string& name);
void write_file(const std::string& path, std::string_view text);
void print_error(std::string_view text);

// Only its owner can enter it. It is made on first use, and removed with all that it holds.
class temporary_folder {
public:
    temporary_folder() = default;
    temporary_folder(const temporary_folder&) = delete;
    temporary_folder& operator=(const temporary_folder&) = delete;
    ~temporary_folder();

    std::string new_subfolder();

private:
    std::string path_;
    unsigned subfolders_ = 0;
};

}  // namespace baton::compiler::driver
