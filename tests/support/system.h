// What tests ask of the kernel, and how they make it refuse.
#pragma once

#include <chrono>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>

namespace support {

// Sets or, given null, unsets an environment variable for a scope.
class scoped_variable {
public:
    scoped_variable(const char* name, const char* value);
    scoped_variable(const scoped_variable&) = delete;
    scoped_variable& operator=(const scoped_variable&) = delete;
    ~scoped_variable();

private:
    const char* name_;
    std::optional<std::string> before_;
};

class temporary_folder {
public:
    temporary_folder();
    temporary_folder(const temporary_folder&) = delete;
    temporary_folder& operator=(const temporary_folder&) = delete;
    ~temporary_folder();

    const std::filesystem::path& path() const { return path_; }

    // Makes the folders that it needs.
    void write(const std::string& relative, const std::string& text) const;

private:
    std::filesystem::path path_;
};

// A number from /proc/self/status, such as "VmRSS" (in KiB) or "Threads".
long process_status(const std::string& field);

std::chrono::nanoseconds process_cpu_time();

// Whether the program runs under qemu-user.
bool is_emulated();

// Whether refuse_system_call() can work here. It cannot under an emulator.
bool can_refuse_system_calls();

// Makes a system call fail with `error`, for good, in this thread and those that it starts. With
// `third_argument`, only when the call has that one. For use in a death test's child.
void refuse_system_call(long number, int error, std::optional<unsigned> third_argument = {});

// Makes any other system call kill the process.
void allow_only_exit();

// Ends a death test's child with a status that tells whether its expectations held.
[[noreturn]] void exit_with_verdict();

}  // namespace support

#define SKIP_IF_EMULATED(reason) \
    if (support::is_emulated())  \
    GTEST_SKIP() << (reason)

// For a test in which a task must keep its worker although there are spare threads.
#define SKIP_IF_THREADS_SLEEP_UNASKED() \
    SKIP_IF_EMULATED("a task that sleeps on one of qemu's own locks loses its worker")

// For a test whose child uses descriptors, and is forked beside threads that do so too.
#define SKIP_IF_FORK_KEEPS_LOCKS() \
    SKIP_IF_EMULATED("a forked child can find qemu's lock of descriptors held for good")

// Runs statements in a child process, for tests that change the process for good.
#define EXPECT_IN_CHILD(...)              \
    EXPECT_EXIT(                          \
        {                                 \
            alarm(100);                   \
            __VA_ARGS__;                  \
            support::exit_with_verdict(); \
        },                                \
        testing::ExitedWithCode(0), "")
