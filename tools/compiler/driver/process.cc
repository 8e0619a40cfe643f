#include "process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <system_error>

namespace baton::compiler::driver {
namespace {

constexpr unsigned seconds_to_clean_up = 5;

volatile std::sig_atomic_t caught = 0;
volatile std::sig_atomic_t child = 0;

void on_signal(int signal) {
    const int saved = errno;
    caught = signal;
    if (child != 0)
        kill(child, signal);
    // Ends the driver even if it never looks at `caught`.
    alarm(seconds_to_clean_up);
    errno = saved;
}

pid_t spawn(words& command, const redirection& streams) {
    std::vector<char*> argv;
    for (std::string& word : command)
        argv.push_back(word.data());
    argv.push_back(nullptr);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    const auto redirect = [&](int descriptor, const std::string& path, int flags) {
        if (!path.empty())
            posix_spawn_file_actions_addopen(&actions, descriptor, path.c_str(), flags, 0600);
    };
    redirect(STDIN_FILENO, streams.input, O_RDONLY);
    redirect(STDOUT_FILENO, streams.output, O_WRONLY | O_CREAT | O_TRUNC);
    redirect(STDERR_FILENO, streams.errors, O_WRONLY | O_CREAT | O_TRUNC);

    pid_t pid = 0;
    const int error = posix_spawnp(&pid, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0)
        throw std::system_error(error, std::generic_category(), "cannot run " + command[0]);
    return pid;
}

}  // namespace

void catch_signals() {
    // Without SA_RESTART, so that a read from a terminal returns.
    struct sigaction action {};
    action.sa_handler = on_signal;
    for (const int signal : {SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM}) {
        struct sigaction inherited {};
        sigaction(signal, nullptr, &inherited);
        if (inherited.sa_handler != SIG_IGN)
            sigaction(signal, &action, nullptr);
    }
    // If the parent left this ignored, no child would have a status.
    std::signal(SIGCHLD, SIG_DFL);
}

void throw_if_interrupted() {
    if (caught != 0)
        throw interrupted{caught};
}

void die_of(int signal) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
    _exit(128 + signal);
}

int run_process(words command, const redirection& streams) {
    throw_if_interrupted();
    const pid_t pid = spawn(command, streams);
    child = pid;
    if (caught != 0)
        kill(pid, caught);

    // The child stays a zombie until the handler has forgotten it, so its id cannot be reused.
    siginfo_t ending{};
    while (waitid(P_PID, pid, &ending, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
    }
    child = 0;
    waitpid(pid, nullptr, 0);

    throw_if_interrupted();
    if (ending.si_code != CLD_EXITED)
        throw interrupted{ending.si_status};
    return ending.si_status;
}

}  // namespace baton::compiler::driver
