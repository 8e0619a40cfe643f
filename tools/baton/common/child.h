// Other processes, and the signals that this one gets meanwhile.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <csignal>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "common/files.h"

namespace baton::tool {

using words = std::vector<std::string>;

class child;

// For exec. They point into the words.
std::vector<char*> as_arguments(words& command);

// It carries the status that a shell would end with.
struct cannot_run : std::runtime_error {
    cannot_run(const std::string& what, int shell_status)
        : runtime_error(what), status(shell_status) {}

    int status;
};

// How a process ended.
struct ending {
    bool is_success() const noexcept { return wait_status == 0; }
    // As "exited with status 0" or "was killed by SIGSEGV".
    std::string describe() const;
    // Ends this process in the same way, but with no core file.
    [[noreturn]] void imitate() const;

    int wait_status = 0;
};

// While one exists, the signals that would end this process are held back, so that it can clean up.
// It must be made before any thread.
class held_signals {
public:
    held_signals();
    held_signals(const held_signals&) = delete;
    held_signals& operator=(const held_signals&) = delete;
    ~held_signals();

    // Returns early when a child ends, or with a signal.
    std::optional<int> wait(std::chrono::nanoseconds longest) const;

    // The same, but the program gets the signal, unless that went to the whole process group.
    void pass_on_for(std::chrono::nanoseconds longest, const child& program) const;

private:
    bool went_to_group(int number) const;

    sigset_t held_{};
    // Nothing in a signal tells how it was sent. So an idle process in the group is asked.
    pid_t witness_ = -1;
    pipe_ends questions_;
    pipe_ends answers_;
};

// It is made first and started later, so that a tracer can attach between the two. It is killed if
// it is destroyed before it has ended.
class child {
public:
    // `prepare` runs in the new process. If this one has threads, it must not allocate.
    explicit child(words command, const std::function<void()>& prepare = {});
    child(const child&) = delete;
    child& operator=(const child&) = delete;
    ~child();

    pid_t id() const noexcept { return id_; }

    // Throws cannot_run.
    void start();

    // Does nothing once it has ended.
    void signal(int number) const noexcept;

    std::optional<ending> poll();
    ending wait();

private:
    std::optional<ending> reap(int flags);

    words command_;
    pid_t id_ = -1;
    std::optional<ending> ending_;
    descriptor gate_;
    descriptor news_;
};

// Calls `take` with each line that the command prints. `errors` gets its standard error.
ending read_output(const words& command, const std::function<void(std::string_view)>& take,
                   std::string& errors);

// For `prepare`.
void redirect(int stream, int to) noexcept;
void redirect_to_null(int stream) noexcept;

}  // namespace baton::tool
